import { isQuantity, withoutUnit, wordsOf } from '../../readings/layout/vocabulary.js';
import { givenTreatment, type Treating } from './treatment.js';

/* What a variable's name suggests. Only its values can confirm that. */

const phraseOf = (name: string) => wordsOf(name).join(' ');

const TOTAL =
  /\b(?:total\w*|cum\w*|accum\w*|counter|meter|register|index|odometer|lifetime|pulses?|energy|energie|[kmg]?wh|kvarh|m3|volume|consumption|import|export|yield|verbrauch|\w*zahler\w*|\w*stand|compteur|lectura)\b/;
const DIRECTION =
  /\b(?:dir|direction|\w*wdir|winddir\w*|wd\d*m?|dd|mwd|drct|azimuth|heading|course|cog|yaw|\w*richtung|\w*richting|direccion|direzione|wind (?:deg|degrees?|angle|bearing)|nacelle (?:position|angle))\b|^bearing$|风向|風向/;
const NOT_A_DIRECTION = /\b(?:std\w*|sd\d?|sigma|dev|deviation|var|variance|speed|rate|count|error|temp\w*)\b/;
const BATTERY =
  '(?:v ?)?batt?(?:ery|erie)?(?: ?(?:level|voltage|volts?|m?v|pct|percent(?:age)?|low|ok|state|status|min|avg))*';
const HOUSEKEEPING = new RegExp(
  `(?:^| )(?:${BATTERY}|up ?time\\w*|\\w*rssi|\\w*snr|rsr[pq]|sinr|lqi|csq|link ?quality|(?:wi ?fi|signal) (?:strength|quality|level|signal)|(?:free ?)?heap(?: free)?|free ?mem\\w*|f ?cnt|frame count(?:er)?|seq(?:uence)?(?: no| num(?:ber)?)?|(?:re)?boot(?:s| count)|firmware|spreading factor|vcc|vdd|supply voltage)(?: (?:s|sec|seconds|ms|h|hours|d ?bm?|db m|m v|bytes|value))?$`,
);

export const suggestsTotal = (variable: string) => TOTAL.test(phraseOf(variable));

/** A temperature or a water level may well rise for days. */
export const suggestsLevel = (variable: string) =>
  isQuantity(variable) && !suggestsTotal(variable) && !/rain|precip/i.test(variable);

function suggestsAngle(variable: string): boolean {
  const phrase = phraseOf(withoutUnit(variable));
  return DIRECTION.test(phrase) && !NOT_A_DIRECTION.test(phrase);
}

/** Whether a variable's readings are also summed on the circle. It rests on no state, so every partition agrees. */
export function isAngular(variable: string, treating: Treating): boolean {
  const given = givenTreatment(variable, treating);
  return given ? given === 'angle' : suggestsAngle(variable);
}

/** Whether a variable is about the device and not about what it measures. */
export const suggestsHousekeeping = (variable: string) => HOUSEKEEPING.test(phraseOf(withoutUnit(variable)));

/** Beside a battery's current or temperature, its voltage is what is measured. */
export const areAboutBatteries = (variable: string, others: readonly string[]) =>
  /bat/i.test(variable) && others.some((other) => /\b(?:batt?(?:ery)?|soc|cell)\b/.test(phraseOf(other)));
