// Steps each section's runs through the rounds that it has. Only `textContent` is ever written.
"use strict";

/** @typedef {{point: number, row: number, place: string, variables: string[][], ending: ?string}} Sight */

/** @param {string} text @param {string} classes @returns {HTMLElement} */
function line(text, classes) {
  return Object.assign(document.createElement("div"), { textContent: text, className: classes });
}

/** @param {Sight} sight @param {string} name @returns {string | undefined} */
function valueIn(sight, name) {
  return sight.variables.find(([own]) => own === name)?.[1];
}

/** Scrolls a row into its pane, and leaves the page where it is. @param {HTMLElement} row */
function reveal(row) {
  const pane = row.parentElement;
  const top = row.offsetTop - pane.scrollTop;
  if (top < row.offsetHeight || top > pane.clientHeight - 3 * row.offsetHeight) {
    pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
  }
}

/** @param {HTMLElement} column @param {Sight} sight @param {Sight} before @param {Sight[]} others */
function showSight(column, sight, before, others) {
  column.querySelector(".here")?.classList.remove("here");
  const row = column.querySelector(".source").children[sight.row];
  row?.classList.add("here");
  if (row) reveal(row);
  column.querySelector("h3 .faint").textContent = `${sight.place}, point ${sight.point}`;
  const variables = sight.variables.map(([name, value]) => {
    const isOther = (it) => (valueIn(it, name) ?? value) !== value;
    const marks = [isOther(before) ? "changed" : "", others.some(isOther) ? "differs" : ""];
    return line(`${name} = ${value}`, marks.join(" "));
  });
  const ending = sight.ending ? [line(sight.ending, "changed")] : [];
  column.querySelector(".state").replaceChildren(...ending, ...variables);
}

/** @param {HTMLElement} stepper @returns {(by: number) => void} */
function wire(stepper) {
  /** @type {{centre: number, event: string, rounds: Sight[][]}} */
  const { centre, event, rounds } = JSON.parse(stepper.querySelector("script").textContent);
  const slider = stepper.querySelector("input");
  const show = () => {
    const round = slider.valueAsNumber;
    const distance = Math.abs(round - centre);
    const side = round < centre ? "before" : "after";
    const words = `${distance} ${distance === 1 ? "round" : "rounds"} ${side} ${event}`;
    const label = distance === 0 ? `at ${event}` : words;
    stepper.querySelector("output").textContent = label;
    slider.setAttribute("aria-valuetext", label);
    stepper.querySelectorAll(".column").forEach((column, index) => {
      const before = rounds[Math.max(round - 1, 0)][index];
      showSight(column, rounds[round][index], before, rounds[round]);
    });
  };
  const move = (by) => {
    slider.valueAsNumber += by;
    show();
  };
  slider.addEventListener("input", show);
  for (const button of stepper.querySelectorAll("button")) {
    button.addEventListener("click", () => move(Number(button.value) || centre - slider.valueAsNumber));
  }
  stepper.querySelector(".controls").hidden = false;
  show();
  return move;
}

const steppers = [...document.querySelectorAll(".stepper")].map((element) => ({ element, move: wire(element) }));

// The arrow keys step the section that has the focus, or else the first one in view.
document.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by || event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input")) return;
  const focused = steppers.find(({ element }) => element.contains(event.target));
  const visible = steppers.find(({ element }) => element.getBoundingClientRect().bottom > 0);
  (focused ?? visible ?? steppers.at(-1))?.move(by);
  event.preventDefault();
});
