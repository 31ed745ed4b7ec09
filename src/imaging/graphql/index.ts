import "./arrivals.ts";
import "./audit.ts";
import "./instance.ts";
import "./mutations.ts";
import "./patient.ts";
import "./series.ts";
import "./store.ts";
import "./study.ts";
