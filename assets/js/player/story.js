/* A run of FIR as a list of beats, and the role of each row in each beat. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const ARRAYS = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };
  const ITERATION_BEATS = ["fit", "measure", "box", "admit"];

  /** The same record, with its packed arrays opened. */
  P.unpack = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(P.unpack);
    if (!value.dtype)
      return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, P.unpack(part)]));
    const text = atob(value.base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index += 1) bytes[index] = text.charCodeAt(index);
    return new ARRAYS[value.dtype](bytes.buffer);
  };

  // The ids appear in links, so they must stay as they are.
  const listBeats = (runs) => {
    const beat = (kind, run, chapter) => ({ id: kind, kind, run, chapter });
    const growth = (run, prefix, chapter) =>
      run.steps.flatMap((step, index) =>
        ITERATION_BEATS.map((kind) => ({
          ...beat(kind, run, chapter),
          id: `${prefix}${step.iteration}-${kind}`,
          step,
          previous: run.steps[index - 1],
        })),
      );
    const [first, second] = runs;
    return [
      ...["start", "project", "sweep", "depth", "seed"].map((kind) => beat(kind, first, "Depth")),
      ...growth(first, "", "Growth"),
      ...(second
        ? [
            beat("clump", first, "Guard"),
            beat("restart", second, "Guard"),
            ...growth(second, "again-", "Regrowth"),
          ]
        : []),
      ...["reweight", "map"].map((kind) => beat(kind, runs.at(-1), "Verdict")),
    ];
  };

  /** What the box makes of a candidate. It bars one that would have got in by distance alone. */
  P.boxRole = (run, step, row) => {
    if (step.place[row] <= step.inside) return "candidate";
    return step.rank[row] <= step.taken && run.joined[row] !== step.iteration
      ? "barred"
      : "outside";
  };

  const growthRole = (story, { kind, run, step }, row) => {
    const joined = run.joined[row];
    if (joined >= 0 && joined < step.iteration) return "member";
    if (kind === "admit" && joined === step.iteration) return "batch";
    return kind === "box" || kind === "admit" ? P.boxRole(run, step, row) : "candidate";
  };
  const seedRole = (story, { run }, row) => (run.joined[row] === 0 ? "batch" : "candidate");

  const ROLES = {
    start: () => "row",
    project: () => "row",
    sweep: () => "row",
    depth: (story, { run }, row) => P.depthMark(1 - run.depthRank[row] / run.size),
    seed: seedRole,
    restart: seedRole,
    fit: growthRole,
    measure: growthRole,
    box: growthRole,
    admit: growthRole,
    clump: (story, { run }, row) =>
      story.clump.rows[row] ? "clump" : run.joined[row] >= 0 ? "member" : "candidate",
    reweight: ({ final }, beat, row) => (final.kept[row] ? "kept" : "dropped"),
  };

  P.Story = class {
    constructor(payload) {
      Object.assign(this, P.unpack(payload));
      this.beats = listBeats(this.runs);
      this.everyRow = P.indices(this.rows.length);
      this.searched = this.everyRow.filter((row) => this.runs[0].depthRank[row] > 0);
      this.spread = Float32Array.from(this.everyRow, P.jitter);
    }

    /** The beat with this id or, where a refit has done away with it, the nearest like it. */
    find(id) {
      const exact = this.beats.findIndex((beat) => beat.id === id);
      if (exact >= 0) return exact;
      const [, iteration, kind] = /(\d+)-(\w+)$/.exec(id ?? "") ?? [];
      const run = id?.startsWith("again-") ? this.runs.at(-1) : this.runs[0];
      return Math.max(
        0,
        this.beats.findLastIndex(
          (beat) => beat.run === run && beat.kind === kind && beat.step?.iteration <= +iteration,
        ),
      );
    }

    marks(beat) {
      return this.everyRow.map((row) => {
        if (beat.kind === "map") return P.kindMark(this.kinds[this.final.kind[row]]);
        if (!this.runs[0].depthRank[row]) return "idle";
        if (!beat.run.depthRank[row] && beat.kind !== "reweight") return "clump";
        return ROLES[beat.kind](this, beat, row);
      });
    }

    /** How many rows of the whole table, and how many known outliers, are in the subset at a beat. */
    subset({ kind, run, step }) {
      if (step) return kind === "admit" ? step.after : step.before;
      if (kind === "seed" || kind === "restart") return run.seed;
      return ["clump", "reweight", "map"].includes(kind)
        ? (run.steps.at(-1)?.after ?? run.seed)
        : { size: 0, known: 0 };
    }

    name(row) {
      const label = this.labels?.[row];
      return label ? `${label} (row ${this.rows[row]})` : `Row ${this.rows[row]}`;
    }
  };
})();
