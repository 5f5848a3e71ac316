export { joinReply as fitToTail } from "./join.ts";
