// Draws a plan, as made by map_data.py, on a Leaflet map, and joins the parts of the page.

import { drawBoats } from "./boats.js";
import { drawChart } from "./chart.js";
import { firstHour, startClock } from "./clock.js";
import { drawHarbours } from "./harbours.js";
import { drawInshore, drawNarrows } from "./inshore.js";
import { lookOf } from "./looks.js";
import { fillPanel, showChosen } from "./panel.js";
import { answerClicks, openSite } from "./popups.js";
import { drawRoutes } from "./routes.js";
import { reachThePoles, toWorld } from "./sheet.js";
import { byId } from "./text.js";

const BUTTONS_PX = 50;
const LEAST_SITE_ZOOM = 9;
const MOST_ZOOM = 17;
const MOST_FITTED_ZOOM = 14;

export function drawPlan(map, data) {
  reachThePoles();
  const plan = prepare(data);
  const scene = { chosen: null, hour: firstHour(plan) };
  const actions = {
    goToLine: (points) => fit(map, points),
    goToSite: (site) => {
      map.setView(site.at, Math.max(map.getZoom(), LEAST_SITE_ZOOM), { animate: false });
      openSite(map, plan, site);
    },
    goToNarrows: (narrows) => {
      fit(map, [narrows.at]);
      openNarrows(narrows);
    },
    choose: (vessel) => {
      scene.chosen = vessel === scene.chosen ? null : vessel;
      showChosen(plan, scene.chosen, actions);
      map.closePopup();
      fit(map, scene.chosen ? [vessel.start.at, ...vessel.track] : plan.view);
    },
  };
  fillPanel(plan, actions);
  byId("all").onclick = () => actions.choose(null);
  map.invalidateSize().setMaxZoom(MOST_ZOOM);
  fit(map, plan.view);

  const closures = drawChart(map, plan);
  const lines = drawInshore(map, plan, scene);
  const openNarrows = drawNarrows(map, plan);
  drawRoutes(map, plan, scene);
  drawHarbours(map, plan);
  const repaintBoats = drawBoats(map, plan, scene);
  answerClicks(map, plan, scene, { closures, lines, choose: actions.choose });
  startClock(plan, (hour) => {
    scene.hour = hour;
    repaintBoats();
  });
  fitToPaper(map, () => (scene.chosen?.track.length ? scene.chosen.track : plan.view));
  return { plan, scene };
}

function prepare(data) {
  const vessels = data.vessels.map((vessel, index) => ({
    ...vessel,
    look: lookOf(index),
    world: toWorld(vessel.track),
    stops: vessel.stops.map((stop, order) => ({ ...stop, vessel: vessel.name, number: order + 1 })),
  }));
  const sites = [...vessels.flatMap((vessel) => vessel.stops), ...data.done, ...data.unvisited];
  return { ...data, vessels, sites };
}

function fit(map, points) {
  const padding = Math.min(44, map.getSize().x / 16);
  const room = { paddingTopLeft: [padding, padding], paddingBottomRight: [BUTTONS_PX, padding] };
  map.fitBounds(points, { ...room, maxZoom: MOST_FITTED_ZOOM, animate: false });
}

// A browser lays out the printed page too late for a canvas to follow, so the page does it first.
function fitToPaper(map, points) {
  let onScreen;
  const resize = (isPaper) => {
    document.documentElement.classList.toggle("paper", isPaper);
    map.invalidateSize({ pan: false });
  };
  window.addEventListener("beforeprint", () => {
    onScreen = [map.getCenter(), map.getZoom()];
    resize(true);
    fit(map, points());
  });
  window.addEventListener("afterprint", () => {
    resize(false);
    map.setView(...onScreen, { animate: false });
  });
}
