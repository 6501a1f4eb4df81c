"use strict";

// Pixels with a depth buffer, which need no graphics card. A spot is [right, down, towards the viewer].
class Raster {
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.image.data.fill(255);
    this.nearness = new Float32Array(width * height).fill(-Infinity);
  }

  // Calls visit(pixel, x, y) for each pixel's centre in a box.
  within(left, right, top, bottom, visit) {
    const { width, height } = this.image;
    for (let row = Math.max(Math.floor(top), 0); row < Math.min(bottom, height); row++)
      for (let column = Math.max(Math.floor(left), 0); column < Math.min(right, width); column++)
        visit(row * width + column, column + 0.5, row + 0.5);
  }

  paint(pixel, nearness, colour, brightness) {
    if (!(nearness > this.nearness[pixel])) return;
    this.nearness[pixel] = nearness;
    for (let i = 0; i < 3; i++) this.image.data[4 * pixel + i] = colour[i] * brightness;
  }

  ball([cx, cy, cz], radius, colour) {
    this.within(cx - radius, cx + radius, cy - radius, cy + radius, (pixel, x, y) => {
      const height = Math.sqrt(radius * radius - (x - cx) ** 2 - (y - cy) ** 2);
      this.paint(pixel, cz + height, colour, 0.75 + (0.25 * height) / radius);
    });
  }

  // colour(u, v, w) gets the corners' weights, and may leave the pixel out.
  triangle([a, b, c], colour) {
    const [u, v] = [b, c].map((corner) => corner.map((x, i) => x - a[i]));
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const light = Math.abs(-0.36 * normal[0] - 0.48 * normal[1] + 0.8 * normal[2]) / Math.hypot(...normal);
    const ends = (i) => [Math.min(a[i], b[i], c[i]), Math.max(a[i], b[i], c[i])];
    this.within(...ends(0), ...ends(1), (pixel, x, y) => {
      const s = ((x - a[0]) * v[1] - (y - a[1]) * v[0]) / normal[2];
      const t = ((y - a[1]) * u[0] - (x - a[0]) * u[1]) / normal[2];
      const found = s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9 && colour(1 - s - t, s, t);
      if (found) this.paint(pixel, a[2] + s * u[2] + t * v[2], found, 0.55 + 0.45 * light);
    });
  }
}

// Returns the function that draws a frame of a 3D scene as the controls ask. reel.rs has the format.
function viewer(canvas, control, { camera, stops }, blobs) {
  const NO_CELL = 0xffffffff;
  const GREY = [226, 228, 232];
  const MARGINS = [80, 36];
  const DEGREES_A_PIXEL = 0.4;
  const XYZ = [0, 1, 2];

  const decode = (number, Type) => {
    const text = atob(blobs[number]);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Type(bytes.buffer);
  };
  const tables = stops.map((colours) =>
    Array.from({ length: 256 }, (_, level) => {
      const at = (level / 255) * (colours.length - 1);
      const first = Math.min(Math.floor(at), colours.length - 2);
      return colours[first].map((value, i) => value + (colours[first + 1][i] - value) * (at - first));
    }),
  );
  const extent = XYZ.map((i) => camera.high[i] - camera.low[i]);
  const diagonal = Math.hypot(...extent);
  const half = extent.map((length) => length / diagonal / 2);

  // The picture's three directions.
  const directions = () => {
    const [turn, tilt] = ["turn", "tilt"].map((name) => (control(name).valueAsNumber * Math.PI) / 180);
    const [sinA, cosA, sinB, cosB] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
    const [right, up, front] = camera.upright;
    const turned = [[cosA, 0, -sinA], [sinA * sinB, -cosB, cosA * sinB], [sinA * cosB, sinB, cosA * cosB]];
    return turned.map(([x, y, z]) => Object.assign([], { [right]: x, [up]: y, [front]: front === 1 ? -z : z }));
  };

  const drawMesh = (raster, mesh, { spot, beyond, lift, colour }) => {
    const [nodes, centres] = [mesh.nodes, mesh.centres].map((blob) => decode(blob, Float32Array));
    const [facets, segments] = [mesh.facets, mesh.segments].map((blob) => decode(blob, Uint32Array));
    const point = (points, index) => points.subarray(3 * index, 3 * index + 3);
    const isKept = (cell) => cell !== NO_CELL && beyond(point(centres, cell)) <= 0;
    for (let i = 0; i < facets.length; i += 5) {
      const isSheet = facets[i + 3] === NO_CELL;
      if (!isSheet && isKept(facets[i + 3]) === isKept(facets[i + 4])) continue;
      const corners = [...facets.subarray(i, i + 3)];
      const [a, b, c] = corners.map((node) => (isSheet ? beyond(point(nodes, node)) : -1));
      raster.triangle(
        corners.map((node) => spot(point(nodes, node), lift)),
        (u, v, w) => u * a + v * b + w * c <= 0 && colour(corners, u, v, w),
      );
    }
    // Springs and lines, as strings of beads.
    for (let i = 0; i < segments.length; i += 2) {
      const [a, b] = [segments[i], segments[i + 1]];
      for (let t = 0; t <= 1; t += 1 / 256) {
        const bead = XYZ.map((k) => (1 - t) * nodes[3 * a + k] + t * nodes[3 * b + k]);
        if (beyond(bead) <= 0) raster.ball(spot(bead, lift), 1.5, colour([a, b, b], 1 - t, t, 0));
      }
    }
  };

  // Each axis lies on the edge of the bounding box that is farthest out, below or to the left.
  const drawAxes = (pen, spot) => {
    Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    pen.fillStyle = pen.strokeStyle = "#4a5260";
    for (const axis of XYZ) {
      const on = (edge, x) => spot(XYZ.map((i) => (i === axis ? x : half[i] * edge[(i + 2 - axis) % 3])));
      const edges = [[-1, -1], [-1, 1], [1, -1], [1, 1]];
      const [from, to] = [-1, 1].map((sign) => on(edges[0], sign * half[axis]));
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (length < 20) continue;
      let out = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
      if (out[1] - 0.01 * out[0] < 0) out = out.map((x) => -x);
      const outwards = (edge) => on(edge, 0)[0] * out[0] + on(edge, 0)[1] * out[1];
      const edge = edges.reduce((best, it) => (outwards(it) > outwards(best) ? it : best));
      const beside = (x, distance) => out.map((step, i) => on(edge, x)[i] + step * distance);
      // Text is wider than it is high.
      const room = 14 + 16 * Math.abs(out[0]);
      const line = (a, b) => pen.stroke(new Path2D(`M${a[0]} ${a[1]}L${b[0]} ${b[1]}`));
      line(beside(-half[axis], 4), beside(half[axis], 4));
      const ticks = camera.ticks[axis];
      const stride = Math.ceil((ticks.length * (20 + 25 * Math.abs(out[1]))) / length);
      ticks.forEach(([value, text], index) => {
        const x = (value - camera.low[axis]) / diagonal - half[axis];
        line(beside(x, 4), beside(x, 9));
        if (index % stride === 0) pen.fillText(text, ...beside(x, 5 + room));
      });
      pen.fillText("xyz"[axis], ...beside(0, 8 + 2 * room));
    }
  };

  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    const turn = control("turn").valueAsNumber - DEGREES_A_PIXEL * event.movementX;
    control("turn").value = ((turn + 540) % 360) - 180;
    control("tilt").value = control("tilt").valueAsNumber + DEGREES_A_PIXEL * event.movementY;
    canvas.dispatchEvent(new Event("input", { bubbles: true }));
  });

  return (frame) => {
    const size = [canvas.clientWidth, canvas.clientHeight].map((length) => Math.max(length, 200));
    [canvas.width, canvas.height] = size;
    const axes = directions();
    const reach = (i) => XYZ.reduce((sum, k) => sum + Math.abs(axes[i][k]) * half[k], frame.largest / 2);
    const fit = Math.min(...[0, 1].map((i) => (size[i] / 2 - MARGINS[i]) / reach(i)));
    const scale = fit * control("zoom").valueAsNumber;
    const along = (i, p) => scale * (axes[i][0] * p[0] + axes[i][1] * p[1] + axes[i][2] * p[2]);
    const spot = (p, lift = 0) => [size[0] / 2 + along(0, p), size[1] / 2 - 14 + along(1, p), along(2, p) + lift];

    // The cut takes away the side that faces the viewer.
    const axis = Number(control("axis").value);
    const share = control("cut").valueAsNumber;
    const plane = (2 * share - 1) * half[axis];
    const beyond = (p) => (axis < 0 ? -1 : (p[axis] - plane) * (axes[2][axis] < 0 ? -1 : 1));
    const coordinate = camera.low[axis] + share * extent[axis];
    const at = Math.abs(coordinate) > 1e-3 * extent[axis] ? coordinate : 0;
    control("plane").textContent = axis < 0 ? "" : `${"xyz"[axis]} = ${Number(at.toPrecision(4))}`;
    control("cut").disabled = axis < 0;

    const raster = new Raster(...size);
    const colours = (part) => [tables[control(part).value], decode(frame.colours[control(part).value], Uint8Array)];
    // Balls of this radius close the gaps of a lattice. Walls and solids are lifted to cover them.
    const radius = 0.72 * frame.largest * scale;
    if (control("particles")?.checked) {
      const [places, sizes] = [decode(frame.particles, Int16Array), decode(frame.sizes, Uint8Array)];
      const [table, levels] = colours("fluid");
      for (let i = 0; i < sizes.length; i++) {
        const p = [places[3 * i] / 32767, places[3 * i + 1] / 32767, places[3 * i + 2] / 32767];
        if (beyond(p) < 0.01 * frame.largest) raster.ball(spot(p), Math.max((radius * sizes[i]) / 255, 0.8), table[levels[i]]);
      }
    }
    if (control("walls")?.checked) drawMesh(raster, frame.walls, { spot, beyond, lift: 0.9 * radius, colour: () => GREY });
    if (control("solid")) {
      const [table, levels] = colours("solid");
      const colour = ([a, b, c], u, v, w) => table[Math.round(u * levels[a] + v * levels[b] + w * levels[c])];
      drawMesh(raster, frame.solid, { spot, beyond, lift: 1.3 * radius, colour });
    }
    const pen = canvas.getContext("2d");
    pen.putImageData(raster.image, 0, 0);
    drawAxes(pen, spot);
  };
}
