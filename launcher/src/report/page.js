
// Each chart shows the coordinates under the pointer.
const charts = [...document.querySelectorAll(".chart")].map((figure) => {
  const svg = figure.querySelector("svg");
  const readout = figure.querySelector("output");
  const plot = JSON.parse(svg.dataset.plot);
  const range = JSON.parse(svg.dataset.range);
  const convert = (value, from, to, i) =>
    to[i] + ((to[i + 1] - to[i]) * (value - from[i])) / (from[i + 1] - from[i]);

  svg.addEventListener("pointermove", (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const values = [convert(at.x, plot, range, 0), convert(at.y, plot, range, 2)];
    readout.textContent = values.map((value) => Number(value.toPrecision(4))).join(", ");
  });
  svg.addEventListener("pointerleave", () => (readout.textContent = ""));

  const mark = (time) => {
    const shows = svg.dataset.axis === "time" && range[0] <= time && time <= range[1];
    const line = `M${convert(time, range, plot, 0)} ${plot[2]}V${plot[3]}`;
    svg.querySelector(".now").setAttribute("d", shows ? line : "");
  };
  return { mark };
});

const film = document.getElementById("film");
if (film) {
  const FRAME_MILLISECONDS = 90;
  const control = (name) => film.querySelector(`[name="${name}"]`);
  const data = JSON.parse(film.querySelector('script[type="application/json"]').textContent);
  const blobs = film.querySelector('script[type="text/plain"]').textContent.split("\n");
  const [button, slider] = [film.querySelector("button"), control("frame")];
  let timer = null;

  const showPictures = (frame) =>
    film.querySelectorAll("img").forEach((image) => {
      image.src = `data:image/png;base64,${blobs[frame.colours[control(image.className).value]]}`;
    });
  const draw = data.camera ? viewer(film.querySelector("canvas"), control, data, blobs) : showPictures;
  const show = () => {
    const time = data.times[slider.valueAsNumber];
    const chosen = ["fluid", "solid"].map((part) => control(part)?.value);
    draw(data.frames[slider.valueAsNumber]);
    control("time").textContent = `t = ${time}`;
    film.querySelectorAll(".scale").forEach((scale) => (scale.hidden = !chosen.includes(scale.dataset.index)));
    charts.forEach((chart) => chart.mark(time));
  };
  // The next frame waits for this one, so a slow machine still answers the controls.
  const play = (on) => {
    clearTimeout(timer);
    timer = on ? setTimeout(step, FRAME_MILLISECONDS) : null;
    button.textContent = on ? "Pause" : "Play";
  };
  const step = () => {
    slider.value = (slider.valueAsNumber + 1) % data.times.length;
    show();
    play(true);
  };

  button.addEventListener("click", () => play(timer === null));
  slider.addEventListener("input", () => play(false));
  film.addEventListener("input", show);
  addEventListener("resize", show);
  show();
  play(data.times.length > 1 && !matchMedia("(prefers-reduced-motion: reduce)").matches);
}
