/** The user asked for what can't be, or a setting is wrong. The message names the fix, and a command exits with 2. */
export class UserError extends Error {}
