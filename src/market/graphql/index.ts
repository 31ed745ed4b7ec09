import "./bars.ts";
import "./calendar.ts";
import "./order-book.ts";
import "./quote.ts";
import "./status.ts";
import "./stock.ts";
import "./trade.ts";
