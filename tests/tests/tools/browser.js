// Appended to a report by report.rs. It works the controls, and writes what it finds into the page.
(async () => {
  const film = document.getElementById("film");
  const control = (name) => film.querySelector(`[name="${name}"]`);
  const set = (name, property, value) => {
    control(name)[property] = value;
    control(name).dispatchEvent(new Event("input", { bubbles: true }));
  };
  // The layers of the picture, one over the other.
  const pixels = async () => {
    const layers = [...film.querySelectorAll("img, canvas")];
    for (const layer of layers) {
      if (layer.complete === false) await new Promise((done) => (layer.onload = layer.onerror = done));
    }
    const pen = new OffscreenCanvas(320, 200).getContext("2d");
    layers.forEach((layer) => pen.drawImage(layer, 0, 0, 320, 200));
    return pen.getImageData(0, 0, 320, 200).data;
  };
  const found = [];
  const note = (fact, holds) => found.push(`${fact}: ${holds ? "yes" : "NO"}`);
  const changes = async (fact, action) => {
    const before = await pixels();
    action();
    const after = await pixels();
    note(fact, after.filter((value, i) => value !== before[i]).length > 30);
  };

  note("plays", film.querySelector("button").textContent === "Pause");
  set("frame", "value", 0);
  await changes("has frames", () => set("frame", "value", control("frame").max));
  note("has colour", (await pixels()).some((value, i, all) => i % 4 === 0 && all[i + 2] - value > 60));
  const isInView = (it) => it.getBoundingClientRect().bottom <= innerHeight && it.getBoundingClientRect().right <= innerWidth;
  note("controls in view", [...film.querySelectorAll("input, select, button")].every(isInView));
  note("fits a window", film.offsetHeight <= innerHeight);
  for (const part of ["fluid", "solid"].filter((it) => control(it)?.length > 1)) {
    await changes(`${part} by ${control(part).options[1].text}`, () => set(part, "selectedIndex", 1));
    note(`${part}'s scale follows`, !film.querySelector(`.scale[data-index="${control(part).value}"]`).hidden);
  }
  if (control("turn")) {
    await changes("turns", () => set("turn", "value", 70));
    await changes("tilts", () => set("tilt", "value", -30));
    const drag = new PointerEvent("pointermove", { buttons: 1, movementX: 100 });
    await changes("drags", () => film.querySelector("canvas").dispatchEvent(drag));
    await changes("moves the cut", () => set("cut", "value", 0.7));
    await changes("hides particles", () => set("particles", "checked", false));
    await changes("cuts another way", () => set("axis", "value", 2));
    await changes("closes", () => set("axis", "value", -1));
  }
  document.head.querySelector("style").remove();
  document.querySelectorAll("script, img, svg").forEach((it) => it.remove());
  document.body.append(found.join("\n"));
})();
