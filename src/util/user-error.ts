/** An error in the user's request or settings. The message names the fix, and the command line exits with code 2. */
export class UserError extends Error {}
