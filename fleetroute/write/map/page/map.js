// Draws a plan, as made by data.py, on a Leaflet map, and joins the parts of the page.

import { drawBoats } from "./boats.js";
import { drawChart } from "./chart.js";
import { firstHour, markSlider, startClock } from "./clock.js";
import { inView, offerDays, prepareDays } from "./days.js";
import { drawForecast } from "./forecast.js";
import { drawHarbours, drawPorts } from "./harbours.js";
import { drawInshore, drawNarrows } from "./inshore.js";
import { lookOf } from "./looks.js";
import { drawNoWork } from "./no_work.js";
import { fillPanel, showChosen } from "./panel.js";
import { answerClicks, openSite } from "./popups.js";
import { ringPoints } from "./rings.js";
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
  const scene = { chosen: null, date: null, hour: firstHour(plan) };
  const actions = {
    goToLine: (points) => fit(map, points),
    goToArea: ({ rings }) => fit(map, ringPoints(rings).flat()),
    goToSite: (site) => {
      map.setView(site.at, Math.max(map.getZoom(), LEAST_SITE_ZOOM), { animate: false });
      openSite(map, plan, site);
    },
    goToNarrows: (narrows) => {
      fit(map, [narrows.at]);
      openNarrows(narrows);
    },
    goToCall: (call) => {
      map.setView(call.at, Math.max(map.getZoom(), LEAST_SITE_ZOOM), { animate: false });
      openPort(call.name);
    },
    choose: (vessel) => {
      scene.chosen = vessel === scene.chosen ? null : vessel;
      showChoice();
    },
    chooseDay: (date) => {
      scene.date = date;
      byId("day").value = date ?? "";
      const leaving = date ? inView(plan, scene).map((day) => day.leave_h) : [];
      if (leaving.length) goToHour(Math.min(...leaving));
      showChoice();
    },
  };
  const pointsInView = () => {
    const shown = scene.chosen || scene.date ? inView(plan, scene) : [];
    const points = shown.flatMap(({ start, track }) => (track.length ? track : [start.at]));
    return points.length ? points : plan.view;
  };
  const showChoice = () => {
    showChosen(plan, scene, actions);
    markSlider(plan, scene.chosen ? [scene.chosen] : plan.vessels);
    map.closePopup();
    fit(map, pointsInView());
  };
  fillPanel(plan, actions);
  offerDays(plan, actions);
  byId("all").onclick = () => actions.choose(null);
  map.invalidateSize().setMaxZoom(MOST_ZOOM);
  fit(map, plan.view);

  const chart = drawChart(map, plan);
  const repaintForecast = drawForecast(map, plan, scene);
  const lines = drawInshore(map, plan, scene);
  const noWork = drawNoWork(map, plan);
  const openNarrows = drawNarrows(map, plan);
  drawRoutes(map, plan, scene);
  const openPort = drawPorts(map, plan);
  drawHarbours(map, plan);
  const repaintBoats = drawBoats(map, plan, scene);
  answerClicks(map, plan, scene, { ...chart, lines, areas: noWork.areas, choose: actions.choose });
  const goToHour = startClock(plan, (hour) => {
    scene.hour = hour;
    noWork.showHour(hour);
    repaintForecast();
    repaintBoats();
  });
  markSlider(plan, plan.vessels);
  map.invalidateSize({ pan: false }); // the marks and the hour take their room from the map
  fitToPaper(map, pointsInView);
  return { plan, scene };
}

const withWorld = (site) => ({ ...site, world: toWorld(site.line ?? []) });

function prepare(data) {
  const vessels = data.vessels.map(prepareVessel);
  const [done, unvisited] = [data.done, data.unvisited].map((sites) => sites.map(withWorld));
  const sites = [...vessels.flatMap((vessel) => vessel.stops), ...done, ...unvisited];
  const made = data.done_calls.filter((call) => data.ports.some(({ name }) => name === call.name));
  const calls = [...made, ...vessels.flatMap((vessel) => vessel.calls)];
  calls.sort((a, b) => a.arrive_h - b.arrive_h);
  const ports = data.ports.map((port) => ({
    ...port,
    calls: calls.filter((call) => call.name === port.name),
  }));
  const hasLines = sites.some((site) => site.line.length);
  const unserved = unvisited.filter(({ kind }) => kind === "unserved");
  const notChosen = unvisited.filter(({ kind }) => kind !== "unserved");
  return { ...data, vessels, done, unvisited, unserved, notChosen, sites, calls, ports, hasLines };
}

function prepareVessel(vessel, index) {
  const activities = vessel.activities.map((each) => withWorld({ ...each, vessel: vessel.name }));
  const stops = activities.filter((each) => !each.is_call);
  for (const [order, stop] of stops.entries()) stop.number = order + 1;
  const calls = activities.filter((each) => each.is_call);
  const whole = {
    ...vessel,
    look: lookOf(index),
    world: toWorld(vessel.track),
    activities,
    stops,
    calls,
  };
  return { ...whole, days: prepareDays(whole) };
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
