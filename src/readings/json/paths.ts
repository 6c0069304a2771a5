import { isQuantity, roleByName } from '../layout/vocabulary.js';
import { leafOf } from './branch.js';

const TIME = /(?:^|[._])(?:time|timestamp|date|datetime|ts|dt|utc|at)s?$/i;
const NAME = /station|site|sensor|device|location|network|variable|parameter|(?:^|\.)(?:id|name|topic|dev_?eui)$/i;
const STATION = /(?:^|\.)(?:station|site|sensor|device|location|node|meter)(?:[._]?(?:id|name|code))?$/i;
/** Where LoRaWAN servers put what a device measured, and what they and MQTT clients say about its transmission. */
const PAYLOAD = /^(?:.*\.)?(?:decoded[_.]?payload|payload_fields|object|objectJSON)\./i;
const RADIO = /(?:^|\.)(?:rx_?metadata|[rt]x_?info|frm_payload|payload_raw|end_device_ids|payloadlen)(?:\.|$)/i;
const TRANSPORT =
  /(?:^|\.)(?:rx_?metadata|[rt]x_?info|gateways|settings|\w+_ids(?<!device_ids)|(?:last_\w_)?f_?(?:cnt\w*|port)|a?dr|confirmed\w*|consumed_airtime|packet_error_rate|frequency|locations)(?:\.|$)|^(?:qos|retain|payloadlen|mid)$/i;
const SENDER = /(?:^|\.)(?:end_device_ids|device_?info|dev_?(?:addr|eui)|application_?id)(?:\.|$)|^(?:topic|tst)$/i;
const SIGNAL = /^(?:\w*rssi|\w*snr|rsrp|rsrq|lqi|channel\w*|rf_?chain)$/i;

/** What a field's path says about it. */
export interface PathTraits {
  readonly isTime: boolean;
  /** Whether it may name a station, variable or network. */
  readonly isName: boolean;
  readonly isStation: boolean;
  /** Whether a number in it would be a reading, and whether of a commonly measured quantity. */
  readonly isMeasure: boolean;
  readonly isQuantity: boolean;
  /** The path up to and with the payload that holds it, if one does. */
  readonly payload: string | undefined;
  /** Whether only a radio network's envelope has it, and whether in such an envelope it is about the transmission. */
  readonly isRadio: boolean;
  readonly isTransport: boolean;
  /** Whether in such an envelope it is about the device. */
  readonly isSender: boolean;
}

const MOST_PATHS = 10_000;
const LONGEST_PATH = 300;
const known = new Map<string, PathTraits>();

/** Records repeat their paths, so each is judged once. */
export function traitsOf(fullPath: string): PathTraits {
  const path = fullPath.slice(-LONGEST_PATH);
  let traits = known.get(path);
  if (traits) return traits;
  const leaf = leafOf(path);
  const isTime = TIME.test(path) || /time|date/i.test(leaf);
  const isMeasure = !isTime && !roleByName(leaf) && !SIGNAL.test(leaf);
  traits = {
    isTime,
    isName: NAME.test(path),
    isStation: STATION.test(path),
    isMeasure,
    isQuantity: isMeasure && isQuantity(leaf),
    payload: PAYLOAD.exec(fullPath)?.[0],
    isRadio: RADIO.test(path),
    isTransport: TRANSPORT.test(path),
    isSender: SENDER.test(path),
  };
  if (known.size >= MOST_PATHS) known.clear();
  known.set(path, traits);
  return traits;
}

export const namesTimes = (path: string) => TIME.test(path);

/** A path as other tools write it, such as `$.data[0].values[].t`, in our form. */
export const plainPath = (path: string) =>
  path
    .replace(/\[\*?\]/g, '')
    .replace(/\[(\d+)\]/g, '.$1')
    .replace(/^\$?\./, '');
