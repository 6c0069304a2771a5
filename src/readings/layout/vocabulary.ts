/*
 * What networks call their columns. Names are compared as keys: in lower case, without accents, units in brackets,
 * spaces or punctuation. Each list starts with the surest name.
 */

const listed = (names: string) => names.trim().split(/\s+/);
const withSuffixes = (stems: string, suffixes: readonly string[]) =>
  listed(stems).flatMap((stem) => suffixes.map((suffix) => stem + suffix));

export function wordsOf(name: string): string[] {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '');
  const words = plain.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return words.match(/[\p{L}\p{N}]+/gu) ?? [];
}

export const withoutUnit = (name: string) => name.replace(/\s*[([][^()[\]]*[)\]]/g, '');
export const keyOf = (name: string) => wordsOf(withoutUnit(name)).join('');

export const STATION_NAMES = [
  ...withSuffixes('station site', ['', 'id', 'code', 'no', 'nr', 'num', 'number']),
  ...withSuffixes('device node meter monitor detector logger location sensor', ['id', 'code', 'number', 'index']),
  ...listed('stationsid stn stnid stid aqsid airqualitystation airqualitystationeoicode codesite codestation'),
  ...withSuffixes('station site device location', ['name']),
  ...listed('device node meter monitor detector logger sensor sensorname location samplingpoint serial serialnumber'),
  ...listed(
    'deveui estacion estacao stazione messstation messstelle nomsite 測站 站点 站点编号 站点名称 站名 监测点 监测点编码 id',
  ),
];
/** Taken as the station only where nothing above is there. */
export const WEAK_STATION_NAMES = listed('host hostname name city place entityid target topic');

export const VARIABLE_NAMES = [
  ...withSuffixes('variable parameter pollutant metric', ['', 'name', 'desc', 'description']),
  ...listed('param var field species specie component airpollutant polluant magnitud element measurand phenomenon'),
  ...listed('valuetype datatype komponente schadstoff parametro 污染物 測項'),
  ...withSuffixes('variable parameter pollutant item', ['code', 'id']),
];
/** Taken as the variable only beside a column of values. */
export const WEAK_VARIABLE_NAMES = listed(
  'measurement measure quantity channel signal type sensortype sensor name key register obis',
);

export const VALUE_NAMES = listed(`
  value val reading concentration samplemeasurement arithmeticmean measurement measuredvalue result resultvalue datavalue
  measurementvalue sensorvalue averagevalue valuenumeric wert messwert valeur valor valore waarde 值 数值`);

export const TIME_NAMES = listed(`
  time timestamp datetime ts utc date epoch dt zeitstempel zeit datum fechahora fecha dateheure horodatage 时间 日期 day
  yyyymmdd`);
export const TIME_WORD = /^(?:time|timestamp|date|datetime|ts|utc|gmt|epoch|unix|unixtime|datum|zeit|uhrzeit|at)$/;
/** Times that are not the time of the reading, or are the end of its period. */
export const SECONDARY_TIME_WORD =
  /^(?:end|ende|fin|stop|to|tot|bis|last|updated|modified|received|created|inserted|ingested|result|tst)$/;

export const TIME_PART_NAMES = {
  year: listed('year yr yyyy yy yearrtm jahr ano annee anno 年'),
  month: listed('month mo mon mm monat mes mois mese 月'),
  day: listed('day dy da dd tag dia jour giorno 日'),
  dayOfYear: listed('doy dayofyear yday julianday jday jd jdayrtm dayrtm'),
  hour: listed('hour hr hh hhmm hrmn hourminute hourminutertm hourending he stunde hora heure ora 时 小时'),
  minute: listed('minute min mi mn minuto 分'),
  second: listed('second sec ss 秒'),
} as const;

export const LONGITUDE = /^(?:lon|long|lng|longitude|longitud|经度)$/;
export const LATITUDE = /^(?:lat|latitude|latitud|纬度)$/;
const COORDINATE = /^(?:alt|altitude|elev|elevation|easting|northing|coordinates)$/;
export const UNIT = /^(?:units?|uom|einheit|eenheid|unite|unidad|单位)$/;
const IDENTIFIER_END = /^(?:id|ids|code|cd|nr|num|number|uuid|serial|version|zip|fips|name|eui|ean)$/;
const BOOKKEEPING = new Set([
  ...listed(`
    ean mpan mprn nmi imei iccid indexlevel0 index idx row rownum record seq sequence counter entry poc mdl uncertainty obscount observationcount percentcomplete
    time mdate week weekday dayofweek doy dayofyear quarter timezone tz utcoffset interval location label source provider country
    state county region city comment comments note notes method attribution eor provincia municipio table 序号`),
  ...STATION_NAMES,
  ...Object.values(TIME_PART_NAMES).flatMap((names) => names.filter((name) => name.length > 3 || name === 'day')),
]);

/** Why a column is not a variable although it may hold numbers, going by its name. */
export function roleByName(name: string): 'coordinate' | 'unit' | 'identifier' | undefined {
  const words = wordsOf(withoutUnit(name));
  const [key, last] = [words.join(''), words.at(-1) ?? ''];
  if (LONGITUDE.test(last) || LATITUDE.test(last) || COORDINATE.test(key)) return 'coordinate';
  if (UNIT.test(last) || UNIT.test(words[0] ?? '')) return 'unit';
  const isUnnamed = key === '' || /^unnamed\d+$/.test(key);
  const isIdentifier = (words.length > 1 && IDENTIFIER_END.test(last)) || /(?:obscount|percentcomplete)$/.test(key);
  return isUnnamed || isIdentifier || BOOKKEEPING.has(key) ? 'identifier' : undefined;
}

/** Whether a row or column among stations sums the others up. */
export const isAggregate = (name: string) =>
  /^(?:(?:grand)?total|sum|summe|mean|average|avg|合计|平均)$/.test(keyOf(name));

const QUANTITY = new RegExp(
  `^(?:${listed(`
    field\\d pm\\d* no no2 nox o3 so2 co co2 nh3 h2s ch4 t?voc aqi ozone? nitrogen nitric sulphur sulfur carbon benzene particulate
    temp temperatur[ae]? dewp dewpoint rh hum humidity feuchte luftfeuchte pres pressure luftdruck rain rainfall precip
    nmhc c6h6 atmp wtmp prcp tmax tmin tavg wdir wspd gust gst
    precipitation wind ws wd windspeed radiation noise voltage current power energy kwh load flow speed occupancy volume
    level discharge ph turbidity conductivity moisture battery rssi vibration illuminance lux motion presence occupied 温度 湿度 气压`).join(
    '|',
  )})$`,
);

function quantityOf(name: string): string | undefined {
  const words = wordsOf(withoutUnit(name));
  return /^(?:station|site|sensor)$/.test(words[0]) ? undefined : words.find((word) => QUANTITY.test(word));
}

/** Whether a name is that of a commonly measured quantity. */
export const isQuantity = (name: string) => quantityOf(name) !== undefined;

const COMMON_UNIT = /[([](?:(?:°|deg ?)[cfk]?|%|k|mm|pp[mb]|[hk]?pa|mbar|k?wh?|db|[^()[\]]{1,4}\/[^()[\]]{1,4})[)\]]$/i;

/** Stations of one table share their unit. */
function haveUnlikeUnits(names: readonly string[]): boolean {
  return new Set(names.flatMap((name) => COMMON_UNIT.exec(name)?.[0].toLowerCase() ?? [])).size > 1;
}

/** Whether headings name quantities rather than stations. Many of one quantity, as in temp_1, temp_2, temp_3, do not. */
export function areQuantities(names: readonly string[]): boolean {
  if (haveUnlikeUnits(names)) return true;
  const quantities = [...new Set(names)].map(quantityOf);
  const known = quantities.filter(Boolean);
  const isAllOne =
    quantities.length > 2 && new Set(quantities).size === 1 && !/^(?:pm|wind|field)/.test(quantities[0] ?? '');
  return !isAllOne && (known.length * 2 >= quantities.length || new Set(known).size > 2);
}

/** Whether a name says that its column holds names, whatever those look like. */
export const isKeyName = (key: string) =>
  STATION_NAMES.includes(key) || VARIABLE_NAMES.includes(key) || key === 'network';
