// The page's way to the JSON interface.

export class Refusal extends Error {
  constructor(message, status = 0, part = null) {
    super(message);
    Object.assign(this, { status, part });
  }
}

export async function send(route, body, signal) {
  const posted = { method: "POST", headers: { "Content-Type": "application/json" } };
  let response;
  try {
    response = await fetch(`api/${route}`, { signal, ...(body && { ...posted, body: JSON.stringify(body) }) });
  } catch {
    signal?.throwIfAborted();
    throw new Refusal("The server does not answer. Is chemsearch serve still running?");
  }
  if (response.ok) return response;
  const { error, part } = await response.json().catch(() => ({}));
  throw new Refusal(error ?? `The server answered with status ${response.status}.`, response.status, part);
}

// Once the signal is given, this never returns. So an old answer cannot replace a newer one.
export async function ask(route, body, signal) {
  const answer = await (await send(route, body, signal)).json();
  signal?.throwIfAborted();
  return answer;
}
