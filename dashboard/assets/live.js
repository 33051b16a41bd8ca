// Keeps the page fresh, and says so when it cannot.

window.live = (() => {
  const PAGE_EVERY_MS = 1000;
  const CHART_EVERY_MS = 3000;
  const GIVE_UP_AFTER_MS = 4000;
  const OUTDATED_AFTER_MS = 6000;

  const byId = (id) => document.getElementById(id);
  const address = () => location.pathname + location.search;

  // When the login has ended, loading the page anew leads to the login form. When the store is away
  // before anything has been shown, it leads to a page that says so.
  const plainFetch = window.fetch;
  window.fetch = async (...request) => {
    const response = await plainFetch(...request).catch((error) => {
      problem = "";
      throw error;
    });
    const storeAway = response.status === 503;
    if (response.status === 401 || (storeAway && !laidOut)) return new Promise(() => location.reload());
    if (storeAway) problem = (await response.clone().json().catch(() => ({}))).error ?? "";
    return response;
  };

  // Asks a Dash callback by writing to its store. It asks again only after the answer, so refreshes
  // never pile up. A lost answer is waited for twice as long each time.
  class Poll {
    askedAt = -Infinity;
    waiting = false;
    patienceMs = GIVE_UP_AFTER_MS;

    constructor(store, everyMs, question) {
      Object.assign(this, { store, everyMs, question });
    }

    tick() {
      const due = this.askedAt + (this.waiting ? this.patienceMs : this.everyMs);
      if (performance.now() < due) return;
      if (this.waiting) this.patienceMs = Math.min(2 * this.patienceMs, 2 * GIVE_UP_AFTER_MS);
      this.ask();
    }

    ask() {
      const question = this.question();
      if (!question) return;
      this.askedAt = performance.now();
      this.waiting = true;
      dash_clientside.set_props(this.store, { data: { ...question, at: this.askedAt } });
    }

    answered() {
      this.waiting = false;
      this.patienceMs = GIVE_UP_AFTER_MS;
    }
  }

  let laidOut = false;
  let paintedAt = Date.now();
  let problem = "";
  let zoom = null;
  let dragging = false;

  const page = new Poll("ask-page", PAGE_EVERY_MS, () => laidOut && { address: address() });
  const chart = new Poll("ask-chart", CHART_EVERY_MS, () => {
    const width = byId("trend")?.clientWidth;
    return width && !dragging && { address: address(), zoom, width };
  });

  function paint(answer) {
    if (!answer) return;
    page.answered();
    problem = answer.problem ?? "";
    if (problem || answer.asked.address !== address()) return;
    for (const [name, html] of Object.entries({ missing: "", ...answer.regions })) {
      if (byId(name)) morph(byId(name), html);
    }
    document.title = answer.title;
    document.body.classList.toggle("missing", Boolean(answer.missing));
    paintedAt = Date.now();
    showFreshness();
    if (answer.address) go(answer.address, { replace: true });
  }

  function showFreshness() {
    const outdated = Date.now() - paintedAt > OUTDATED_AFTER_MS;
    document.body.classList.toggle("outdated", outdated);
    byId("outdated").hidden = !outdated;
    const seconds = Math.round((Date.now() - paintedAt) / 1000);
    const age = seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
    byId("outdated").textContent = outdated
      ? `This page is out of date by ${age}. ${problem || "The server does not answer."} Trying again.`
      : "";
  }

  function go(href, { replace = false } = {}) {
    history[replace ? "replaceState" : "pushState"](null, "", href);
    dispatchEvent(new PopStateEvent("popstate")); // for dcc.Location, and for the listener below
  }

  addEventListener("popstate", () => {
    zoom = null;
    page.ask();
    chart.ask();
  });
  addEventListener("pointerdown", (event) => (dragging = Boolean(event.target.closest?.("#trend"))), true);
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => (dragging = false), true);

  setInterval(() => {
    page.tick();
    chart.tick();
    showFreshness();
  }, 200);

  window.dash_clientside = window.dash_clientside ?? {};
  dash_clientside.live = {
    paint,
    laidOut(name) {
      laidOut = Boolean(name);
      page.ask();
      chart.answered();
      chart.askedAt = -Infinity;
    },
    charted: () => chart.answered(),
    zoomed(change) {
      if (change?.["xaxis.autorange"]) zoom = null;
      else if (change?.["xaxis.range[0]"]) zoom = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      else return;
      chart.ask();
    },
  };

  return { go, refresh: () => page.ask() };
})();
