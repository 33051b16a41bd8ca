// What the templates' links, forms and filters do.

(() => {
  let toastTimer;

  function toast(text, isError) {
    const element = document.getElementById("toast");
    Object.assign(element, { textContent: text, hidden: !text, className: isError ? "error" : "" });
    clearTimeout(toastTimer);
    toastTimer = setTimeout(() => (element.hidden = true), 6000);
  }

  // A link within the site changes the page without loading it anew. data-show names what to bring into view.
  addEventListener("click", (event) => {
    const link = event.target.closest?.("a[href^='/']:not([target])");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const section = (path) => path.split("/")[1];
    if (section(link.pathname) !== section(location.pathname)) scrollTo(0, 0);
    document.getElementById(link.dataset.show)?.scrollIntoView({ block: "nearest", behavior: "smooth" });
    live.go(link.getAttribute("href"));
  });

  // A field with data-argument sets its argument in the address: as it is typed, or with data-on-change after.
  addEventListener("input", ({ target }) => "onChange" in target.dataset || setArgument(target));
  addEventListener("change", ({ target }) => "onChange" in target.dataset && setArgument(target));

  function setArgument(target) {
    if (!("argument" in target.dataset)) return;
    const url = new URL(location);
    url.searchParams.delete("page");
    if (target.value) url.searchParams.set(target.name, target.value);
    else url.searchParams.delete(target.name);
    live.go(url, { replace: true });
  }

  // A form with data-go puts its fields in the address.
  addEventListener("submit", (event) => {
    if (!event.target.dataset.go) return;
    event.preventDefault();
    const filled = [...new FormData(event.target)].filter(([, value]) => value !== "");
    live.go(`${event.target.dataset.go}?${new URLSearchParams(filled)}`);
  });

  // A form with a version is not refreshed from its first edit until it is sent or reset.
  addEventListener("input", ({ target }) => target.form?.elements.version && (target.form.edited = true));
  addEventListener("reset", ({ target }) => (target.edited = false));

  function fieldsOf(form, submitter) {
    const body = {};
    for (const field of form.elements) {
      if (!field.name || (field.type === "submit" && field !== submitter)) continue;
      if ("many" in field.dataset) (body[field.name] ??= []).push(...(field.checked ? [field.value] : []));
      else if (field.type === "checkbox") body[field.name] = field.checked;
      else body[field.name] = "json" in field.dataset ? JSON.parse(field.value) : field.value;
    }
    return body;
  }

  // A form with data-post sends its fields to the API. If that fails, what was typed stays.
  addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.dataset.post) return;
    event.preventDefault();
    if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
    const hasFile = form.querySelector("[type=file]");
    const done = form.dataset.done ?? "";
    try {
      const response = await fetch(event.submitter?.dataset.post ?? form.dataset.post, {
        method: "POST",
        headers: hasFile ? {} : { "Content-Type": "application/json" },
        body: hasFile ? new FormData(form) : JSON.stringify(fieldsOf(form, event.submitter)),
      });
      if (response.status === 413) return toast("The file is larger than 10 MiB.", true);
      const answer = await response.json();
      const hint = response.status === 409 && form.edited ? " Copy what you wrote, then press Discard to see their change." : "";
      if (!response.ok) return toast(answer.error + hint, true);
      form.reset();
      toast(answer.message ?? done);
      if (answer.page) live.go(answer.page);
      else live.refresh();
    } catch {
      toast("That was not saved: the server does not answer.", true);
    }
  });

  addEventListener("click", (event) => {
    if (!event.target.closest?.("[data-theme-switch]")) return;
    const root = document.documentElement;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = dark ? "light" : "dark";
    localStorage.setItem("theme", root.dataset.theme);
  });
})();
