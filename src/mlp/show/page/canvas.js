// What the map and the charts share: the plan, the user's choices, and canvases.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const lastTime = plan.moments[plan.moments.length - 1][0];
const FONT = "12px system-ui, sans-serif";

// The vehicle that is chosen (null: all), and the time on the slider.
const state = { vehicle: null, time: 0 };

const shownVehicles = () => (state.vehicle ? [state.vehicle] : plan.vehicles);
const stopsOf = (vehicle) => vehicle.visits.filter((visit) => "label" in visit);
const rootStyle = getComputedStyle(document.documentElement);
const colourOf = (name) => rootStyle.getPropertyValue(`--${name}`);

// Clear a canvas and give it the screen's resolution. Drawing is then in CSS pixels.
function prepare(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2, 16000 / Math.max(height, 1));
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return { pen, width, height };
}

function stroke(pen, colour, width) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

function write(pen, text, x, y, align, colour = colourOf("ink")) {
  pen.textAlign = align;
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

function shortened(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  const letters = Array.from(text).slice(0, 60);
  while (letters.length && pen.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return `${letters.join("")}…`;
}

// The weight that is served, or back on, at a time.
function weightServed(time) {
  const { times, served } = plan.curve;
  const next = times.findIndex((end) => end > time);
  return served[(next < 0 ? times.length : next) - 1] || 0;
}
