import * as z from "zod";

// The kinds of value that settings take. Each error finishes the sentence "KEY must be …".

export const text = z.string("a non-empty string").min(1, "a non-empty string");
export const texts = z.array(text, "a list of strings");
export const flag = z.boolean("true or false");
export const dollars = z.number("a number of dollars").min(0, "a number of dollars");
export const address = z.url({ protocol: /^https?$/, error: "an address such as http://127.0.0.1:8012" });
export const commandLine = z.union([text, texts.min(1)], "a shell command, or a list of arguments");

export function whole(min: number, max: number): z.ZodInt {
  const error = `a whole number from ${min} to ${max}`;
  return z.int(error).min(min, error).max(max, error);
}

export function between(min: number, max: number): z.ZodNumber {
  const error = `a number from ${min} to ${max}`;
  return z.number(error).min(min, error).max(max, error);
}

export function oneOf<const T extends readonly string[]>(values: T): z.ZodEnum<z.util.ToEnum<T[number]>> {
  return z.enum(values, `one of ${values.map((value) => `"${value}"`).join(", ")}`);
}

export function section<T extends z.ZodRawShape>(shape: T): z.ZodObject<z.util.Writeable<T>, z.core.$strict> {
  return z.strictObject(shape, "a table of settings");
}

export type { CommandLine } from "../util/child-process.ts";
