// Every state of a stepper is in the page already; this shows one at a time.
// Keys go to the stepper that was used last, and before that to the first.
"use strict";

const steppers = document.querySelectorAll(".stepper");

/** @param {Element} stepper */
function activate(stepper) {
  steppers.forEach((each) => each.classList.toggle("active", each === stepper));
}

/**
 * Moves as a key says, and shows the state at the slider. Returns whether the key is one of ours.
 * @param {Element} stepper
 * @param {string} key
 */
function move(stepper, key) {
  const slider = /** @type {HTMLInputElement} */ (stepper.querySelector("input"));
  const now = Number(slider.value);
  const moves = new Map([["ArrowLeft", now - 1], ["ArrowRight", now + 1], ["Home", 0], ["End", Number(slider.max)]]);
  if (moves.has(key)) slider.value = String(moves.get(key));
  stepper.querySelectorAll(".moment").forEach((moment, index) => {
    moment.toggleAttribute("hidden", index !== Number(slider.value));
  });
  return moves.has(key);
}

steppers.forEach((stepper, index) => {
  if (index === 0) activate(stepper);
  stepper.addEventListener("focusin", () => activate(stepper));
  stepper.addEventListener("input", () => move(stepper, ""));
  stepper.querySelectorAll("button").forEach((button) => {
    button.addEventListener("click", () => move(stepper, button.dataset.key || ""));
  });
});

document.addEventListener("keydown", (event) => {
  const stepper = document.querySelector(".stepper.active");
  if (!stepper || event.altKey || event.ctrlKey || event.metaKey || !move(stepper, event.key)) return;
  event.preventDefault();
  stepper.scrollIntoView({ block: "nearest" });
});
