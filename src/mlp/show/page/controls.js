// The choice of a vehicle, the slider, panning and zooming, and printing.

const MOST_OPEN_ROWS = 80; // With more stops, the sheets of all vehicles begin folded.
const PLAY_SECONDS = 20;

const slider = byId("time");
const sheets = Array.from(document.querySelectorAll(".sheet"));
const pending = new Set();

// Run each drawing once before the next frame, however many events ask for it.
function redraw(...drawings) {
  if (!pending.size) {
    requestAnimationFrame(() => {
      const due = [...pending];
      pending.clear();
      for (const draw of due) draw();
    });
  }
  for (const drawing of drawings) pending.add(drawing);
}

function statusText(moment) {
  const number = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 2 : 0 });
  const stops = shownVehicles().flatMap(stopsOf);
  const done = stops.filter((stop) => stop.end <= state.time).length;
  const total = stops.length + (state.vehicle ? 0 : plan.leftOut.length);
  const parts = [moment, `${number(done)} of ${number(total)} ${plan.damaged ? "repaired" : "served"}`];
  if (plan.damaged) {
    parts.push(`${number(weightServed(state.time))} of ${number(plan.curve.whole)} back on`);
  }
  return parts.join(" · ");
}

function markServedRows() {
  plan.vehicles.forEach((vehicle, index) => {
    const rows = Array.from(sheets[index].querySelectorAll("tbody tr")).slice(1); // After the start.
    vehicle.visits.forEach((visit, row) => rows[row].classList.toggle("served", visit.end <= state.time));
  });
}

function showTime() {
  const [time, text] = plan.moments[slider.valueAsNumber];
  state.time = time;
  slider.setAttribute("aria-valuetext", text);
  byId("status").textContent = statusText(text);
  redraw(drawMap, drawSchedule, drawCurve, markServedRows);
}

function showVehicle() {
  const index = byId("vehicle").selectedIndex - 1;
  state.vehicle = plan.vehicles[index] || null;
  const isShort = plan.curve.times.length <= MOST_OPEN_ROWS;
  sheets.forEach((sheet, position) => {
    sheet.hidden = index >= 0 && position !== index;
    sheet.open = index >= 0 || isShort;
  });
  byId("fleet").hidden = index >= 0;
  byId("key-window").hidden = index < 0;
  byId("picked").hidden = true;
  document.querySelector(".key .service").style.background = state.vehicle?.colour ?? "";
  fitMap();
  showTime();
}

let playing = null;

function pause() {
  clearInterval(playing);
  playing = null;
  byId("play").textContent = "Play";
}

function play() {
  const last = Number(slider.max);
  const first = slider.valueAsNumber % last;
  const began = performance.now();
  byId("play").textContent = "Pause";
  playing = setInterval(() => {
    slider.value = first + Math.round(((performance.now() - began) / 1000 / PLAY_SECONDS) * last);
    showTime();
    if (slider.valueAsNumber === last) pause();
  }, 40);
}

// One pointer pans, and two also zoom. One that hardly moves picks a stop.
function listenToPointers() {
  const pointers = new Map();
  let travelled = 0;
  map.addEventListener("pointerdown", (event) => {
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    if (pointers.size === 1) travelled = 0;
  });
  map.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const to = { x: event.offsetX, y: event.offsetY };
    const other = [...pointers.values()].find((pointer) => pointer !== from);
    if (other) {
      const span = (point) => Math.hypot(point.x - other.x, point.y - other.y) || 1;
      zoomMap(span(to) / span(from), (to.x + other.x) / 2, (to.y + other.y) / 2);
    }
    view.x -= (to.x - from.x) / view.scale / pointers.size;
    view.y -= (to.y - from.y) / view.scale / pointers.size;
    travelled += Math.hypot(to.x - from.x, to.y - from.y);
    pointers.set(event.pointerId, to);
    redraw(drawMap);
  });
  map.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    if (travelled > 6) return;
    byId("picked").textContent = describeStopAt(event.offsetX, event.offsetY);
    byId("picked").hidden = !byId("picked").textContent;
  });
  map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  const onWheel = (event) => {
    event.preventDefault();
    zoomMap(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    redraw(drawMap);
  };
  map.addEventListener("wheel", onWheel, { passive: false });
}

function listenToControls() {
  byId("vehicle").addEventListener("change", showVehicle);
  slider.addEventListener("input", () => {
    pause();
    showTime();
  });
  byId("play").addEventListener("click", () => (playing ? pause() : play()));
  const zooms = { "zoom-in": () => zoomMap(1.6), "zoom-out": () => zoomMap(1 / 1.6), "zoom-fit": fitMap };
  for (const [id, zoom] of Object.entries(zooms)) {
    byId(id).addEventListener("click", () => {
      zoom();
      redraw(drawMap);
    });
  }
  for (const chart of [byId("schedule"), byId("curve")]) {
    chart.addEventListener("click", (event) => {
      slider.value = Math.round((timeAtX(event.offsetX) / lastTime) * slider.max);
      slider.dispatchEvent(new Event("input"));
    });
  }
  window.addEventListener("resize", () => redraw(drawMap, drawSchedule, drawCurve));
}

// A folded sheet would be printed without its rows.
function listenToPrinting() {
  let folded = [];
  byId("print").addEventListener("click", () => window.print());
  window.addEventListener("beforeprint", () => {
    folded = sheets.filter((sheet) => !sheet.open);
    for (const sheet of folded) sheet.open = true;
  });
  window.addEventListener("afterprint", () => {
    for (const sheet of folded) sheet.open = false;
  });
}

document.body.classList.add("running");
slider.max = plan.moments.length - 1;
byId("key-supply").hidden = !plan.damaged;
byId("key-left-out").hidden = !plan.leftOut.length;
listenToControls();
listenToPointers();
listenToPrinting();
showVehicle();
