// The window onto the drawing: its size, its scale and its scroll.

const ZOOM = { least: 0.1, readable: 0.78, fitted: 1.1, most: 2, step: 1.25 };
// The same width as in diagram.css.
const PHONE = matchMedia("(max-width: 800px)");

class Viewport {
  #canvas;
  #svg;
  #size; // of the drawing, at scale 1
  #scale = 1;
  #opening = 1; // the scale that the drawing opens at
  #chosen = false; // whether the reader chose the scale

  // onBackground is called for a click beside the packages.
  constructor(canvas, onBackground) {
    this.#canvas = canvas;
    this.#svg = canvas.querySelector("svg");
    this.#panByDragging(onBackground);
    this.#followWidth();
  }

  // room is the most that the canvas can show.
  get room() {
    return { width: this.#canvas.offsetWidth, height: parseFloat(getComputedStyle(this.#canvas).maxHeight) };
  }

  // show makes the canvas as tall as a drawing needs. A phone opens it fitted, and
  // a wider screen no smaller than can be read. A scale that the reader chose stays.
  show(size) {
    this.#size = size;
    this.#opening = Math.max(PHONE.matches ? 0 : ZOOM.readable, this.#scaleToFit());
    this.#svg.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
    this.#setScale(this.#chosen ? this.#scale : this.#opening);
  }

  // forgetZoom lets the next drawing open at its own scale.
  forgetZoom() {
    this.#chosen = false;
  }

  fit() {
    this.#chosen = true;
    this.#setScale(this.#scaleToFit());
  }

  // zoom keeps the middle of the view where it is.
  zoom(factor) {
    const canvas = this.#canvas;
    const x = (canvas.scrollLeft + canvas.clientWidth / 2) / canvas.scrollWidth;
    const y = (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight;
    const least = Math.min(ZOOM.least, this.#scaleToFit());
    this.#chosen = true;
    this.#setScale(Math.max(least, Math.min(ZOOM.most, this.#scale * factor)));
    canvas.scrollTo(x * canvas.scrollWidth - canvas.clientWidth / 2, y * canvas.scrollHeight - canvas.clientHeight / 2);
  }

  // reveal centres an element if it is out of view. It scrolls only the canvas.
  reveal(element) {
    const view = this.#canvas.getBoundingClientRect();
    const box = element.getBoundingClientRect();
    const shift = (low, high) => {
      const outside = box[low] < view[low] || box[high] > view[high];
      return outside ? (box[low] + box[high] - view[low] - view[high]) / 2 : 0;
    };
    this.#canvas.scrollBy(shift("left", "right"), shift("top", "bottom"));
  }

  #scaleToFit() {
    const { width, height } = this.room;
    return Math.min(ZOOM.fitted, (width - 2) / this.#size.width, (height - 2) / this.#size.height);
  }

  // The canvas grows with the zoom, as far as its room. Zooming out does not shrink it.
  #setScale(scale) {
    this.#scale = scale;
    this.#canvas.style.height = `${Math.ceil(this.#size.height * Math.max(scale, this.#opening)) + 2}px`;
    this.#svg.setAttribute("width", Math.floor(this.#size.width * scale));
    this.#svg.setAttribute("height", Math.floor(this.#size.height * scale));
  }

  // The height is left out: a phone's changes whenever its address bar slides.
  #followWidth() {
    let width = innerWidth;
    addEventListener("resize", () => {
      if (this.#size && innerWidth !== width) this.show(this.#size);
      width = innerWidth;
    });
  }

  #panByDragging(onBackground) {
    let travelled = 0;
    this.#canvas.addEventListener("pointerdown", () => (travelled = 0));
    this.#svg.addEventListener("pointermove", (event) => {
      if (event.pointerType !== "mouse" || event.buttons !== 1) return;
      travelled += Math.hypot(event.movementX, event.movementY);
      this.#canvas.scrollBy(-event.movementX, -event.movementY);
    });
    const onClick = (event) => {
      if (travelled > 5) event.stopPropagation(); // the end of a drag
      else if (!event.target.closest(".node")) onBackground();
    };
    this.#canvas.addEventListener("click", onClick, { capture: true });
  }
}

