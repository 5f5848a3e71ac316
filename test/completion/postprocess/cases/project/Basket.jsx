import { useState } from "react";

export function Basket({ loaves, onOrder }) {
  const [note, setNote] = useState("");
  const total = loaves.reduce((sum, loaf) => sum + loaf.price, 0);
  return (
    <section className={`basket ${total > 20 ? "large" : "small"}`}>
      <ul>
        {loaves.map((loaf) => (
          <li key={loaf.id}>
            <span><span>{loaf.name.replace(/\s*\(.*\)/, "")}</span></span>
          </li>
        ))}
      </ul>
      <p>Don't forget to say when you'll come.</p>
      <input value={note} onChange={(event) => setNote(event.target.value)} />
      <button onClick={() => onOrder({ loaves, note })}>Order</button>
    </section>
  );
}
