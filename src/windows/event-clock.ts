import { reachMs, type WindowSpec } from './spec.js';

export interface ClockState {
  timeMs: number;
  /** The one station that claims to be ahead of the clock. */
  leader: string | undefined;
  leaderMs: number;
  /** The station that has been the only one heard, and the stretch of its own time for which it has. */
  soloist: string | undefined;
  soloFromMs: number;
  soloToMs: number;
}

/**
 * A network's event time: the latest time that two different stations have reached, so that one wrong clock cannot
 * move it. A station that is the only one heard for a whole window is believed by itself.
 */
export class EventClock {
  readonly #windowMs: number;
  readonly #reachMs: number;
  readonly #state: ClockState;

  constructor(spec: WindowSpec, state?: ClockState) {
    this.#windowMs = spec.windowMs;
    this.#reachMs = reachMs(spec);
    const never = -Infinity;
    this.#state = {
      ...{ timeMs: never, leader: undefined, leaderMs: never, soloist: undefined, soloFromMs: never, soloToMs: never },
      ...state,
    };
  }

  /** -Infinity until it is known. */
  get timeMs(): number {
    return this.#state.timeMs;
  }

  /** While nobody is alone, `observe` changes nothing for readings up to `timeMs`, but for those of the leader. */
  get isSteady(): boolean {
    return this.#state.soloist === undefined;
  }

  get leader(): string | undefined {
    return this.#state.leader;
  }

  snapshot(): ClockState {
    return { ...this.#state };
  }

  /** Notes a reading. Returns false if it lies so far ahead that it is doubted; the clock then ignores it. */
  observe(station: string, timeMs: number): boolean {
    const state = this.#state;
    if (timeMs <= state.timeMs && station !== state.leader) {
      if (station !== state.soloist) state.soloist = undefined;
      return true;
    }
    if (this.#hasBeenAlone(station, timeMs)) this.advanceTo(timeMs);
    if (timeMs > state.timeMs + this.#reachMs) return false;

    if (station !== state.leader) this.advanceTo(Math.min(timeMs, state.leaderMs));
    if (station === state.leader || timeMs > state.leaderMs) {
      // The leader's last word counts, not its highest, so that it takes back a slip with its next reading.
      state.leader = station;
      state.leaderMs = timeMs;
    }
    return true;
  }

  advanceTo(timeMs: number): void {
    if (timeMs > this.#state.timeMs) this.#state.timeMs = timeMs;
  }

  #hasBeenAlone(station: string, timeMs: number): boolean {
    const state = this.#state;
    const soloGoesOn = state.soloist !== undefined && state.soloToMs >= state.timeMs;
    // A voice from far ahead, be it the soloist's own, neither breaks a solo nor extends it.
    if (timeMs > (soloGoesOn ? state.soloToMs : state.timeMs) + this.#reachMs) {
      if (soloGoesOn || state.timeMs > -Infinity) return false;
    }
    if (station !== state.soloist || timeMs < state.soloFromMs - this.#reachMs || !soloGoesOn) {
      state.soloist = station;
      state.soloFromMs = timeMs;
      state.soloToMs = timeMs;
    }
    state.soloToMs = Math.max(state.soloToMs, timeMs);
    return state.soloToMs - state.soloFromMs >= this.#windowMs;
  }
}
