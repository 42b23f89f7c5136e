// The search box: a combobox whose list offers the best matches.

const MOST_MATCHES = 12;

// setUpSearch offers the packages that find gives for a text, and calls choose
// with the one that the user picks.
function setUpSearch(input, list, find, choose) {
  let matches = [];
  let active = 0;

  const setOpen = (open) => {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    if (open && matches.length > 0) input.setAttribute("aria-activedescendant", `match-${active}`);
    else input.removeAttribute("aria-activedescendant");
  };
  const pick = (p) => {
    input.value = "";
    setOpen(false);
    choose(p);
  };
  const option = (p, i) => {
    const item = html("li", { id: `match-${i}`, role: "option", "aria-selected": i === active }, icon(p), html("span", {}, clean(p.key)));
    item.addEventListener("click", () => pick(p));
    return item;
  };
  const refresh = () => {
    const text = input.value.trim();
    const found = text ? find(text) : [];
    matches = found.slice(0, MOST_MATCHES);
    const rest = found.length - matches.length;
    const remark = found.length === 0 ? "No key has that text." : rest > 0 && `and ${numeral(rest)} more`;
    list.replaceChildren(...matches.map(option));
    if (remark) list.append(html("li", { class: "faint", role: "option", "aria-disabled": true }, remark));
    setOpen(text !== "");
  };
  const restart = () => {
    active = 0;
    refresh();
  };

  input.addEventListener("input", restart);
  input.addEventListener("focus", restart);
  input.addEventListener("blur", () => setOpen(false));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the blur would close it before the click
  input.addEventListener("keydown", (event) => {
    if (list.hidden || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: matches.length - 1 }[event.key];
    if (step !== undefined && matches.length > 0) {
      active = (active + step) % matches.length;
      refresh();
    } else if (event.key === "Enter" && matches.length > 0) {
      pick(matches[active]);
    } else if (event.key === "Escape") {
      input.value = "";
      restart();
    } else {
      return;
    }
    event.preventDefault();
  });
}

