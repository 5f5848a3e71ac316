import * as z from "zod";
import type { App } from "../app.ts";
import type { Status } from "../completion/status.ts";
import type { Picked } from "../config/configuration.ts";
import { RECOMMENDED_MODEL } from "../config/presets.ts";
import type { Settings } from "../config/schema.ts";
import { type Catalogue, catalogue, describeDownload, pull } from "../providers/catalogue.ts";
import { endpointsOf } from "../providers/endpoint.ts";
import { LocalServer } from "../providers/local-server.ts";
import { DEFAULT_DAYS, describeReport, MAX_DAYS, type Report, reportOf } from "../usage/report.ts";
import type { Document } from "../workspace/document.ts";
import type { Call } from "./call.ts";
import { parse } from "./params.ts";

const name = z.string().min(1);
const listParams = z.object({ all: z.boolean().optional() });
const pickParams = z.object({
  provider: name.optional(),
  model: name.optional(),
  trigger: z.enum(["auto", "manual"]).optional(),
  reset: z.boolean().optional(),
});
const serveParams = z.object({ action: z.enum(["start", "stop"]).default("start") });
const pullParams = z.object({ model: name.optional() });
const statsParams = z.object({ days: z.int().min(1).max(MAX_DAYS).default(DEFAULT_DAYS) });

/** The requests that list, pick, start, download and compare models. This file is loaded on the first of them. */
export class Models {
  readonly #server = new LocalServer();
  #picked: Picked = {};

  constructor(
    private readonly app: App,
    /** The document that a request is about, whose project may have settings of its own. */
    private readonly documentOf: (params: unknown) => Document | undefined,
  ) {}

  models({ params }: Call): Promise<Catalogue> {
    return catalogue(this.#settingsFor(params), parse(listParams, params).all);
  }

  async pick({ params }: Call): Promise<Status & { picked: Picked }> {
    const { provider, model, trigger, reset } = parse(pickParams, params);
    const named = provider ?? (model && this.app.reporter.status.provider);
    if (named) endpointsOf(named, this.#settingsFor(params).providers);
    this.#picked = {
      ...(!reset && this.#picked),
      ...(named && { provider: named, model }),
      ...(trigger && { trigger }),
    };
    this.app.workspace.pick(this.#picked);
    this.app.reporter.update({ state: "ready", message: "" });
    await this.app.completer.probe(this.documentOf(params));
    return { ...this.app.reporter.status, picked: this.#picked };
  }

  async serve({ params }: Call): Promise<{ message: string }> {
    if (parse(serveParams, params).action === "stop") return { message: await this.#server.stop() };
    const message = await this.#server.start(this.#settingsFor(params));
    await this.#lookAgain(params);
    return { message };
  }

  async pull({ params, signal, progress }: Call): Promise<{ message: string }> {
    const settings = this.#settingsFor(params);
    const { model = settings.completion.model ?? RECOMMENDED_MODEL } = parse(pullParams, params);
    let last = "";
    const provider = await pull(settings, model, signal, (step) => {
      const message = describeDownload(step);
      if (message !== last) progress({ ...step, message });
      last = message;
    });
    await this.#lookAgain(params);
    return { message: `${provider} now has ${model}.` };
  }

  async stats({ params }: Call): Promise<Report & { text: string }> {
    const { ledger } = this.app.meter;
    await ledger.save();
    const report = reportOf(ledger, parse(statsParams, params).days, this.#settingsFor(params).budget);
    return { ...report, text: describeReport(report) };
  }

  #lookAgain(params: unknown): Promise<void> {
    this.app.registry.startAfresh();
    return this.app.completer.probe(this.documentOf(params));
  }

  #settingsFor(params: unknown): Settings {
    return this.app.workspace.settingsAt(this.documentOf(params)?.path).settings;
  }
}
