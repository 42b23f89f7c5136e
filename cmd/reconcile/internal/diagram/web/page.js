const { graph } = JSON.parse(document.getElementById("data").textContent);
document.getElementById("details").textContent = graph.packages.map((p) => p.key).join(", ");
document.getElementById("explorer").hidden = false;
