// Built into a CommonJS file of its own, which encoding/codec.ts can load synchronously when it first needs it.
export { analyse } from "chardet";
export { default as iconv } from "iconv-lite";
