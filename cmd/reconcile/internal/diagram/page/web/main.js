// Starts the page.

const servedByDaemon = document.body.classList.contains("daemon");
const explorer = new Explorer(servedByDaemon);
explorer.load(JSON.parse(byId("data").textContent));
if (servedByDaemon) new Refresher((data) => explorer.load(data)).start();
