// Makes an element's children match some HTML by changing only what differs.
// A form that is being edited is left alone, so it keeps the version that it was opened with.
// What belongs to the reader stays: typed text, an open <details>, focus and scroll.

window.morph = (() => {
  const keyOf = (node) => node.dataset?.key ?? node.id ?? "";
  const alike = (a, b) => a.nodeName === b.nodeName && keyOf(a) === keyOf(b);

  function morphChildren(parent, wanted) {
    const spare = [...parent.childNodes];
    const pairs = [...wanted.childNodes].map((model) => {
      const index = spare.findIndex((node) => alike(node, model));
      return [index < 0 ? model : spare.splice(index, 1)[0], model];
    });
    spare.forEach((node) => node.remove());
    let next = parent.firstChild;
    for (const [node, model] of pairs) {
      if (node === next) next = next.nextSibling;
      else parent.insertBefore(node, next);
      if (node !== model) morphNode(node, model);
    }
  }

  function morphNode(node, model) {
    if (node.nodeType !== Node.ELEMENT_NODE) {
      if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
      return;
    }
    if (node.edited || node.isEqualNode(model)) return;
    for (const { name } of [...node.attributes]) {
      if (name !== "open" && !model.hasAttribute(name)) node.removeAttribute(name);
    }
    for (const { name, value } of model.attributes) {
      if (node.getAttribute(name) !== value) node.setAttribute(name, value);
    }
    morphChildren(node, model);
  }

  return (element, html) => {
    const template = document.createElement("template");
    template.innerHTML = html;
    const focused = document.activeElement;
    morphChildren(element, template.content);
    if (focused.isConnected && focused !== document.activeElement) focused.focus({ preventScroll: true });
  };
})();
