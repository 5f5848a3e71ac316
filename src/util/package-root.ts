/** The installed package's folder. It is two folders up both from this file and from the bundle's chunks. */
export const PACKAGE_ROOT = new URL("../../", import.meta.url);
