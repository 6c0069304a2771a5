/** Okabe and Ito (2008) without black, then from Tol's muted scheme (2021). All tell apart under colour blindness. */
const PALETTE = [
  '#0072b2',
  '#e69f00',
  '#009e73',
  '#cc79a7',
  '#56b4e9',
  '#d55e00',
  '#f0e442',
  '#882255',
  '#999933',
  '#aa4499',
];

/** A grey that shows on the light and on the dark background. */
export const GREY = '#858d9a';

export const ALARM = '#e5484d';

/** It depends on the id alone, so a cluster keeps its colour while others come and go. */
export const colourOf = (cluster: number | null) => (cluster === null ? GREY : PALETTE[cluster % PALETTE.length]);

export function faded(colour: string, opacity: number): string {
  const alpha = Math.round(255 * opacity);
  return colour + alpha.toString(16).padStart(2, '0');
}
