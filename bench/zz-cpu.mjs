import { SpanTable } from "../dist/market/screen/ratios/span-table.js";
import { DayTable } from "../dist/market/screen/day-table.js";
import { Listings } from "../dist/market/screen/listings.js";
import { Matches } from "../dist/market/screen/matches.js";
import { Screen } from "../dist/market/screen/screen.js";
import { ShareClasses } from "../dist/market/screen/ratios/share-classes.js";
const N=2900, codes=Array.from({length:N},(_, i)=>String(100000+i*10));
const spans=await SpanTable.EMPTY.with(new Map(codes.map(c=>[c,Array.from({length:42},(_,q)=>({from:16436+q*91,until:16436+q*91+91,periodEnd:0,estimated:false,values:Array.from({length:40},()=>Math.random()*30)}))])));
const classes=await ShareClasses.load({query:async()=>({rows:[]})});
const col=()=>Buffer.from(Float64Array.from({length:N},()=>Math.exp(Math.random()*9)).buffer);
const L=new Listings(); const cs=[Buffer.from(codes.join()),Buffer.from(codes.slice(0,-1).join()+",999990")];
const enc=Array.from({length:50},()=>new Map([["market",Buffer.alloc(N,"1")],["final",Buffer.alloc(N,1)],...["close","market_cap","roc_20","volume"].map(n=>[n,col()])]));
const w=(metric,op,value,x={})=>({where:{metric,op,value,...x}});
const five=[w("CLOSE","GT",2),w("VOLUME","GT",5),w("ROC_20","GT",9),w("MARKET_CAP","GT",3),w("CLOSE","LT",2000)];
const tab=(i,fin,alt)=>new DayTable({date:new Date((16500+(i*997)%3600)*864e5).toISOString().slice(0,10),stocks:L.rowsOf(cs[alt?i%2:0]),encoded:enc[i%50],financialData:fin?{spans,classes}:undefined});
const page=(m)=>new Screen({day:{},matches:m,order:{metric:"VOLUME"},suspects:new Set()}).fetch({limit:51});
const T={ five:i=>page(new Matches({filter:{all:five}},tab(i))), newStocks:i=>page(new Matches({filter:{all:five}},tab(i,false,true))),
 ratios:i=>page(new Matches({filter:{all:[...five,w("PER","LT",1e9),w("PBR","LT",1e9),w("ROE","GT",1)]}},tab(i,true))),
 picks:i=>new Matches({filter:{},rankBy:[{metric:"MARKET_CAP",direction:"ASC"},{metric:"ROC_20",direction:"DESC"}]},tab(i)).best(20),
 pct:i=>new Matches({filter:w("CLOSE","LT",20,{percentile:true})},tab(i))};
for(let r=0;r<(process.env.ONLY?6:2);r++)for(const[n,f]of Object.entries(T)){if(process.env.ONLY&&n!=process.env.ONLY)continue;const u=process.cpuUsage();for(let i=0;i<500;i++)f(i);const x=process.cpuUsage(u);if(r)console.log(n,((x.user+x.system)/500e3).toFixed(3))}
