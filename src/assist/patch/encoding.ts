export { encodeLike, encodeOrExplain } from "../../util/encoding/encode.ts";
