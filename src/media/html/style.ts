/** The one style sheet. It is part of each page, so a page needs no second request and no network. */
export const STYLE = `
:root{color-scheme:light dark;--page:#f6f7f9;--card:#fff;--text:#1a1f29;--soft:#5b6474;--line:#e1e4ea;--edge:#868f9e;
--tint:#eef1f6;--accent:#2753c9;--on-accent:#fff;--bad:#b3261e;--bad-tint:#fdf0ef;--good:#17663a;--good-tint:#e8f6ed}
@media(prefers-color-scheme:dark){:root{--page:#11141a;--card:#1a1e26;--text:#e7eaf0;--soft:#9ba4b4;--line:#2c323e;
--edge:#687284;--tint:#252b36;--accent:#8fb0ff;--on-accent:#0e1526;--bad:#ff9d95;--bad-tint:#331c1c;--good:#86dba8;
--good-tint:#162c20}}
*{box-sizing:border-box}
body{margin:0;min-height:100vh;display:flex;flex-direction:column;background:var(--page);color:var(--text);
font:15px/1.5 -apple-system,BlinkMacSystemFont,"Segoe UI",Roboto,"Noto Sans",Arial,sans-serif}
h1,h2,p,ul,dl,dd{margin:0}
h1{font-size:1.7rem;line-height:1.2;letter-spacing:-.015em;overflow-wrap:anywhere}
h2{font-size:1rem}
a{color:var(--accent);text-decoration:none}
a:hover,p a:not(.button){text-decoration:underline}
code{font:.88em ui-monospace,SFMono-Regular,Menlo,Consolas,monospace}
:focus-visible{outline:2px solid var(--accent);outline-offset:2px}
header>div,main,footer>div{width:100%;max-width:72rem;margin:0 auto;padding:0 1.5rem}
header{background:var(--card);border-bottom:1px solid var(--line)}
header>div,footer>div,.heading{display:flex;align-items:center;justify-content:space-between;gap:.5rem 1.5rem}
header>div{min-height:3.5rem}
header nav{min-width:0;overflow-wrap:anywhere}
header nav a{color:var(--soft)}
header nav a:first-child{color:var(--text);font-weight:700;font-size:1.05rem}
header nav a+a::before{content:"/";display:inline-block;margin:0 .6rem;color:var(--edge)}
header .button,header button{white-space:nowrap}
main{flex:1;padding-top:2rem;padding-bottom:3rem}
main>*+*,.stack>*+*,.narrow>*+*{margin-top:1rem}
footer{color:var(--soft);font-size:.85rem;border-top:1px solid var(--line)}
footer>div{flex-wrap:wrap;padding-top:1rem;padding-bottom:1rem}
footer nav,footer p{display:flex;flex-wrap:wrap;gap:.25rem 1rem}
footer div p a:not(:hover){text-decoration:none}
.heading{flex-wrap:wrap;align-items:flex-end;margin-bottom:1.25rem}
.kind{color:var(--soft);font-size:.85rem;font-weight:600}
.about{color:var(--soft);max-width:44rem}
.about+.about{margin-top:.4rem}
.related,.pager,.buttons,.tools{display:flex;flex-wrap:wrap;gap:.5rem;align-items:center}
.pager [rel=next]{margin-left:auto}
.tools:empty,.fields:empty{display:none}
.card,.action,aside .single,aside .invitation{background:var(--card);border:1px solid var(--line);border-radius:10px}
.padded,.plain{padding:1.25rem}
.narrow{max-width:32rem;margin-left:auto;margin-right:auto}
.split{display:grid;grid-template-columns:minmax(0,1fr) 22rem;gap:1.25rem;align-items:start}
aside{display:grid;grid-template-columns:minmax(0,1fr);gap:.6rem}
aside .single,aside .invitation{padding:1rem}
.single .about{margin-top:.5rem}
.tools .single .about{display:none}
.single .about,.action .about{font-size:.875rem}
.directory{display:grid;grid-template-columns:repeat(auto-fill,minmax(15rem,1fr));gap:1rem;margin-top:1.75rem}
.directory section{padding:1rem 1.25rem}
.directory h2{margin-bottom:.35rem}
.directory ul{list-style:none;padding:0}
.directory a{display:block;padding:.3rem 0}
dl>div{display:grid;grid-template-columns:minmax(6rem,26%) minmax(0,1fr);gap:.25rem 1rem;padding:.65rem 1.25rem}
dl>div+div{border-top:1px solid var(--line)}
dl>.wide{grid-template-columns:minmax(0,1fr);gap:.5rem}
dd dl>div,td dl>div{padding:0 0 .25rem;border:0}
dt{color:var(--soft)}
dt,dd{overflow-wrap:anywhere}
dd>.scroll{border:1px solid var(--line);border-radius:8px}
.text{white-space:pre-wrap}
.list{padding-left:1.1rem}
.nothing,.empty{color:var(--soft)}
.empty{padding:2.5rem;text-align:center}
.badge{padding:.12rem .6rem;border-radius:1rem;background:var(--tint);font-size:.875rem;font-weight:600}
img{display:block;max-width:100%;border-radius:10px}
td img{max-height:3.5rem;border-radius:4px}
.scroll{overflow-x:auto;border-radius:10px}
table{width:100%;border-collapse:collapse}
th,td{padding:.6rem .75rem;text-align:left;vertical-align:top;white-space:nowrap}
th:first-child,td:first-child{padding-left:1.25rem}
th:last-child,td:last-child{padding-right:1.25rem}
th{color:var(--soft);font-size:.8rem;font-weight:600}
td{border-top:1px solid var(--line)}
td .text{white-space:inherit}
td>a:not(.button,.reference){font-weight:600}
.number{text-align:right;font-variant-numeric:tabular-nums}
.number+:where(:not(.number)){padding-left:1.75rem}
.number:first-child{width:1%}
td.name{white-space:normal;min-width:9rem;overflow-wrap:anywhere}
td.long{white-space:pre-wrap;min-width:14rem;overflow-wrap:anywhere}
.brief td.long .text{display:-webkit-box;-webkit-box-orient:vertical;-webkit-line-clamp:1;overflow:hidden}
.more .button{margin-right:.4rem}
button,.button,::file-selector-button{display:inline-block;padding:.42rem .9rem;border:1px solid var(--line);
border-radius:8px;background:var(--card);color:var(--text);font:inherit;font-weight:600;cursor:pointer}
.button:hover,button.quiet:hover,.action:not([open])>summary:hover{background:var(--tint);text-decoration:none}
.buttons button{background:var(--accent);border-color:transparent;color:var(--on-accent)}
.buttons button:hover{filter:brightness(1.1)}
.buttons .danger{background:var(--bad)}
.single .buttons button{background:var(--card);border-color:var(--edge);color:var(--text)}
.buttons>a{padding:.42rem .6rem}
.fields:not(:empty)+.buttons{margin-top:1.1rem}
summary{cursor:pointer;font-weight:600}
.action>summary{display:flex;justify-content:space-between;align-items:center;gap:.75rem;padding:.7rem 1rem;
border-radius:9px;list-style:none}
.action>summary::-webkit-details-marker{display:none}
.action>summary::after{content:"";flex:none;width:.45rem;height:.45rem;margin-top:-.25rem;border:solid var(--soft);
border-width:0 2px 2px 0;transform:rotate(45deg)}
.action[open]>summary::after{margin-top:.2rem;transform:rotate(225deg)}
.action>div{padding:0 1rem 1rem}
.about+form{margin-top:.9rem}
.tools .action:not([open])>summary{padding:.42rem .9rem}
.tools .action[open]{flex:1 0 100%;min-width:0}
.tools .action:not(.filter)>div{max-width:34rem}
.fields{display:grid;grid-template-columns:minmax(0,1fr);gap:.9rem}
.tools .filter form>.fields{grid-template-columns:repeat(auto-fill,minmax(14rem,1fr))}
.row{display:grid;grid-template-columns:repeat(auto-fit,minmax(8rem,1fr));gap:.75rem}
.row+.row{padding-top:.9rem;border-top:1px solid var(--line)}
.finder{display:flex;gap:.4rem;margin-top:.4rem}
.finder input{min-width:0}
.choices{display:grid;gap:.3rem;max-height:12rem;overflow-y:auto;padding:.5rem .65rem;border:1px solid var(--edge);border-radius:8px}
.choices .check{font-weight:400;overflow-wrap:anywhere}
.choices input{flex:none}
.row>.field:has(.finder){grid-column:span 2}
.progress{padding:.7rem 1rem;border-radius:8px;background:var(--tint)}
.fields>button{justify-self:start}
fieldset,.group{min-width:0;margin:0;padding:.6rem .9rem .9rem;border:1px solid var(--line);border-radius:8px}
.group:not([open]){padding-bottom:.6rem}
.group>.fields,fieldset>*+*+.fields{margin-top:.6rem}
legend{padding:0 .3rem}
label,legend,.group>summary{font-size:.875rem;font-weight:600}
label{display:block;margin-bottom:.25rem}
.check{display:flex;align-items:center;gap:.5rem;margin:0}
.optional{color:var(--soft);font-weight:400}
input,select,textarea{display:block;width:100%;padding:.45rem .65rem;border:1px solid var(--edge);border-radius:8px;
background:var(--card);color:inherit;font:inherit}
select,input:not([type=checkbox],[type=file]){height:2.5rem}
select{appearance:none;padding-right:2rem;background:linear-gradient(45deg,transparent 50%,var(--soft) 50%)
right 1.1rem center/5px 5px no-repeat,linear-gradient(135deg,var(--soft) 50%,transparent 50%)
right calc(1.1rem - 5px) center/5px 5px no-repeat var(--card)}
textarea{resize:vertical}
::placeholder{color:var(--soft);opacity:.8}
input:focus-visible,select:focus-visible,textarea:focus-visible{outline-offset:-1px}
input[type=checkbox]{width:1.1rem;height:1.1rem;margin:0;accent-color:var(--accent)}
input[type=file]{border-style:dashed;color:var(--soft)}
::file-selector-button{margin-right:.75rem;padding:.25rem .7rem;background:var(--tint)}
[aria-invalid]{border-color:var(--bad);outline-color:var(--bad)}
.hint,.faults{margin-top:.3rem;font-size:.82rem;color:var(--soft);overflow-wrap:anywhere}
.faults{padding:0;list-style:none;color:var(--bad);font-weight:600}
.notice,.alert{padding:.7rem 1rem;border-radius:8px;overflow-wrap:anywhere}
.notice{margin-bottom:1.5rem;background:var(--good-tint);color:var(--good);font-weight:600}
main:has(>.narrow)>.notice{max-width:32rem;margin-left:auto;margin-right:auto}
.alert{margin-bottom:1rem;background:var(--bad-tint)}
.alert b{color:var(--bad)}
.alert ul{padding-left:1.1rem}
.unseen{position:absolute;clip-path:inset(50%)}
@media(max-width:52rem){.split{grid-template-columns:minmax(0,1fr)}}
@media(max-width:40rem){
body{font-size:16px}
header>div,main,footer>div{padding-left:1rem;padding-right:1rem}
main{padding-top:1.25rem}
dl>div{padding:.6rem 1rem}
dd dl>div{grid-template-columns:minmax(0,1fr);gap:0}
thead{position:absolute;clip-path:inset(50%);width:1px;overflow:hidden}
table,tbody{display:block}
.scroll{position:relative}
tr{display:grid;grid-template-columns:minmax(0,1fr);padding:.7rem 1rem}
tr+tr{border-top:1px solid var(--line)}
tr>td:nth-child(n){display:grid;grid-template-columns:6rem minmax(0,1fr);justify-items:start;gap:1rem;min-width:0;width:auto;
padding:.1rem 0;border:0;text-align:left;white-space:normal;overflow-wrap:anywhere}
td::before{content:attr(data-label);color:var(--soft)}
tr>td.name:nth-child(n){display:block;order:-1;font-size:1.05rem}
.name::before{content:none}
.row>.field:has(.finder){grid-column:1/-1}
}`
