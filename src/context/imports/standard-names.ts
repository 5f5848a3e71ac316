/**
 * Names that a language or its standard library provides without an import that names them. A project's own class of
 * such a name is found only through an import, because `File.` far more often means the standard one.
 */
export const STANDARD_NAMES = new Set(
  [
    "Array Boolean Date Error Exception File Function Integer List Map Math Number Object Set String Symbol Thread Time",
    "Blob Buffer Document Element Event FormData Headers Image JSON Node Promise Record Request Response URL console",
    "Action Console Convert DateTime Dictionary Directory Encoding Enum Environment Guid Path Random Stream Task Type",
    "Box Class Collection Default Dir Hash Iterator Option Optional Process Queue Range Result Self Stack System Vec",
  ].flatMap((names) => names.split(" ")),
);
