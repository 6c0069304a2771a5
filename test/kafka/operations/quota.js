const HOUR_S = 3600;

/** One message whose readings each fill a cell of 48 bytes in the sums. */
export function cells(count) {
  const line = (at) => `air,station=s${at % 1000} v=1 ${1_704_067_200 + HOUR_S * Math.floor(at / 1000)}000000000\n`;
  return [{ value: Array.from({ length: count }, (_, at) => line(at)).join('') }];
}

/** Sets a quota for what `entity` may write, such as `--client curvestream`. */
export const limitWrites = (broker, bytesPerSecond, ...entity) =>
  broker.tool(
    'kafka.admin.ConfigCommand',
    '--alter',
    '--add-config',
    `producer_byte_rate=${bytesPerSecond}`,
    ...entity,
  );
