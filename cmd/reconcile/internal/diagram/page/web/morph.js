// Changes part of the document in place, so that what stays keeps its focus, its
// scroll, its selected text and whether it is unfolded.

// morphChildren makes the children of parent like the fresh ones, which it may take.
// An element with an ID matches only the one with that ID. Others match by position.
function morphChildren(parent, fresh) {
  const named = new Map([...parent.children].filter((child) => child.id).map((child) => [child.id, child]));
  let next = parent.firstChild;
  const dropUntil = (kept) => {
    while (next && next !== kept) {
      const dropped = next;
      next = next.nextSibling;
      dropped.remove();
    }
  };
  for (const wanted of [...fresh]) {
    const old = wanted.id ? named.get(wanted.id) : sameKind(next, wanted) && next;
    if (old && old.parentNode) {
      dropUntil(old);
      next = old.nextSibling;
    } else {
      parent.insertBefore(old || wanted, next);
    }
    if (old) morph(old, wanted);
  }
  dropUntil(null);
}

function sameKind(old, wanted) {
  return old !== null && !old.id && old.nodeName === wanted.nodeName;
}

function morph(old, wanted) {
  if (old.isEqualNode(wanted)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.data = wanted.data;
  } else if (!old.hasAttribute("data-scripted")) {
    morphAttributes(old, wanted);
    morphChildren(old, wanted.childNodes);
  }
}

function morphAttributes(old, wanted) {
  const names = new Set([...old.getAttributeNames(), ...wanted.getAttributeNames()]);
  names.delete("open"); // That is the reader's choice.
  for (const name of names) {
    const value = wanted.getAttribute(name);
    if (value === null) old.removeAttribute(name);
    else if (value !== old.getAttribute(name)) old.setAttribute(name, value);
  }
}

