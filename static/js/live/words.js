export const STATES = {
  draft: gettext("Draft"),
  open: gettext("Open"),
  paused: gettext("Paused"),
  closed: gettext("Closed"),
  settled: gettext("Settled"),
  cancelled: gettext("Cancelled"),
};

const STANDINGS = {
  pending: gettext("Being decided"),
  winning: gettext("Winning"),
  losing: gettext("Losing"),
  void: gettext("Voided"),
  revoked: gettext("Revoked"),
  handed_back: gettext("Handed back"),
};
const FINAL_STANDINGS = { ...STANDINGS, winning: gettext("Won"), losing: gettext("Lost") };

export const standingName = (standing, state) => (state === "settled" ? FINAL_STANDINGS : STANDINGS)[standing];

export const CAP_KINDS = {
  cell_share: gettext("Share of all cells"),
  area_cells: gettext("Cells in an area"),
  missions: gettext("Missions won"),
};

export const ANNOUNCEMENTS = {
  caps: gettext("The caps changed"),
  paused: gettext("Bidding is paused"),
  resumed: gettext("Bidding has resumed"),
  cancelled: gettext("The auction was cancelled"),
  voided: gettext("A bid was voided"),
  zone: gettext("A new no-fly zone is in force"),
  revoked: gettext("Flights were revoked"),
  blocked: gettext("A no-fly zone blocks missions that were winning"),
  lifted: gettext("A no-fly zone was lifted"),
  freed: gettext("The zone that blocked these missions was lifted"),
};

// A reason is shown as it was written, unless the service itself gave it.
export const reasonText = (reason) =>
  reason === "A life-saving flight needs this airspace."
    ? gettext("A life-saving flight needs this airspace.")
    : reason;
