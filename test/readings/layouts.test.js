import { describe, expect, it } from 'vitest';
import { decodeBytes } from '../support/input-files.js';

// The values are made up. Each table is laid out as some kind of network or logger lays out its exports.

const hours = (first, write) => Array.from({ length: 24 }, (_, i) => write(first + i));
const T0 = '2024-03-15T00:00:00Z';
const T1 = '2024-03-15T01:00:00Z';

/** Name, text, the first readings expected, and their number if there are more. */
const LAYOUTS = [
  [
    'canonical columns in any order and case',
    ` Value ,STATION,Network,Time,Variable\n-4,007,north,${T0},t`,
    [`${T0} north/007 t -4`],
  ],
  [
    'quantities of unknown names in unlike units',
    `time,p (mbar),wv (m/s)\n${T0},1,2`,
    [`${T0} site p (mbar) 1`, `${T0} site wv (m/s) 2`],
  ],
  ['two columns of one name', `time,station,x,x\n${T0},a,1,2`, [`${T0} a x 1`, `${T0} a x 2 2`]],
  [
    'a second table with its columns in another order',
    `time,station,x,y\n${T0},a,1,2\ntime,station,y,x\n${T1},a,4,3`,
    [`${T0} a x 1`, `${T0} a y 2`, `${T1} a y 4`, `${T1} a x 3`],
  ],
  ['stations with a remark in brackets', `time,a (N),b (S)\n${T0},1,2`, [`${T0} a (N) site 1`, `${T0} b (S) site 2`]],
  ['a time of day with dots', 'Date;Time;station;x\n15/03/2024;01.00.00;a;1', [`${T1} a x 1`]],
  ['a date of digits below comments', '# a note\n# STN,YYYYMMDD,HH,T\n260,20240314,24,9', [`${T0} 260 T 9`]],
  ['a table below one about its place', `lat,utc_offset\n52,3600\n\ntime,no2\n${T0},1`, [`${T0} site no2 1`]],
  ['a period beside the time of its result', `site,Start,End,x,ResultTime\na,${T0},${T1},1,${T1}`, [`${T0} a x 1`]],
  ['a column per station', `time,007,b\n${T0},1,2`, [`${T0} 007 site 1`, `${T0} b site 2`]],
  ['a column per station, and their total', `time,a,b,Total\n${T0},1,2,3`, [`${T0} a site 1`, `${T0} b site 2`]],
  [
    'a column per quantity, with the station in the name',
    `date,NO2 (ppb),NO\n${T0},1,2`,
    [`${T0} site NO2 (ppb) 1`, `${T0} site NO 2`],
  ],
  [
    'a column per station, with a column of variables',
    'date,hour,type,甲,乙\n20240315,0,PM10,1,2\n20240315,0,O3,3,',
    [`${T0} 甲 PM10 1`, `${T0} 乙 PM10 2`, `${T0} 甲 O3 3`],
  ],
  [
    'a column per date',
    'station,2024-03-15,2024-03-16\na,1,2\nb,3,4',
    [`${T0} a site 1`, '2024-03-16T00:00:00Z a site 2'],
    4,
  ],
  [
    'a station column of an unknown name',
    `tstp,LCLid,usage\n${T0},M1,1\n${T0},M2,2\n${T1},M1,3\n${T1},M2,4`,
    [`${T0} M1 usage 1`, `${T0} M2 usage 2`],
    4,
  ],
  [
    'a station code of an unknown name',
    `time,turbine_id,rpm\n${T0},11,1\n${T0},12,2\n${T1},11,3\n${T1},12,4`,
    [`${T0} 11 rpm 1`, `${T0} 12 rpm 2`],
    4,
  ],
  [
    'a station code of an unknown name, sorted by station',
    `time,turbine_id,rpm,pitch\n${T0},11,1,5\n${T1},11,3,6`,
    [`${T0} 11 rpm 1`],
    4,
  ],
  [
    'a station number under a plain word',
    `time,turbine,rpm\n${T0},1,7\n${T0},2,7\n${T1},1,8\n${T1},2,9`,
    [`${T0} 1 rpm 7`, `${T0} 2 rpm 7`],
    4,
  ],
  [
    'a variable column of an unknown name',
    `time,station,gas,value\n${T0},a,x,1\n${T0},a,y,2`,
    [`${T0} a x 1`, `${T0} a y 2`],
  ],
  [
    'a type that describes the station',
    `time,station,type,value\n${T0},a,urban,1\n${T0},b,rural,2`,
    [`${T0} a value 1`, `${T0} b value 2`],
  ],
  [
    'an index without a name, and a row id',
    `,id,time,site,pm\n0,5,${T0},a,1\n1,6,${T1},a,2`,
    [`${T0} a pm 1`, `${T1} a pm 2`],
  ],
  ['a travel time that is no time', `timestamp,detector,travel_time\n${T0},d,61`, [`${T0} d travel_time 61`]],
  [
    'a sensor per parameter at one location',
    `location_id,sensor_id,datetime,parameter,units,value\n9,1,${T0},o3,ppm,1\n9,2,${T0},no2,ppm,2`,
    [`${T0} 9 o3 1`, `${T0} 9 no2 2`],
  ],
  [
    'a period with a validity column',
    'Countrycode,AirQualityNetwork,AirQualityStation,SamplingPoint,AirPollutant,AirPollutantCode,AveragingTime,Concentration,UnitOfMeasurement,DatetimeBegin,DatetimeEnd,Validity,Verification\n' +
      'XX,N1,S1,P1,NO2,u8,hour,7.5,µg/m3,2024-03-15 01:00:00 +01:00,2024-03-15 02:00:00 +01:00,1,1\n' +
      'XX,N1,S1,P1,NO2,u8,hour,0,µg/m3,2024-03-15 02:00:00 +01:00,2024-03-15 03:00:00 +01:00,-1,1',
    [`${T0} S1 NO2 7.5`],
  ],
  [
    'local and GMT times, with a site number within a county',
    'State Code,County Code,Site Num,Parameter Code,POC,Latitude,Parameter Name,Date Local,Time Local,Date GMT,Time GMT,Sample Measurement,Units of Measure,MDL,Qualifier,Date of Last Change\n' +
      '01,003,0010,44201,1,30.5,Ozone,2024-03-14,19:00,2024-03-15,01:00,0.04,ppm,0.005,,2024-06-01',
    [`${T1} 01-003-0010 Ozone 0.04`],
  ],
  [
    'padded cells, digits for a time, and a quality level',
    'STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n   44;2024031500;    3;  -1.5;-999;eor\n   44;2024031501;    3;   2.0;  80.0;eor',
    [`${T0} 44 TT_TU -1.5`, `${T1} 44 TT_TU 2`, `${T1} 44 RF_TU 80`],
  ],
  [
    'spaces between cells, and a row of units',
    '#YY  MM DD hh mm WSPD  PRES\n#yr  mo dy hr mn m/s   hPa\n2024 03 15 01 00  5.0 1013.2\n2024 03 15 00 00   MM 1012.0',
    [`${T1} site WSPD 5`, `${T1} site PRES 1013.2`, `${T0} site PRES 1012`],
  ],
  [
    'comments, a row of column widths, and a column of zones',
    '# Provisional data\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\nX\t0164\t2024-03-14 20:00\tEDT\t31\tP',
    [`${T0} 0164 1_00060 31`],
  ],
  [
    "a logger's four header rows",
    '"TOA5","mast","CR1000","1"\n"TIMESTAMP","RECORD","AirTC","RH"\n"TS","RN","Deg C","%"\n"","","Avg","Smp"\n"2024-03-15 00:00:00",0,1.5,"NAN"\n"2024-03-15 01:00:00",1,2.5,80',
    [`${T0} site AirTC 1.5`, `${T1} site AirTC 2.5`, `${T1} site RH 80`],
  ],
  [
    'a row per day, with a flag after each hour',
    `PROVINCIA;MUNICIPIO;ESTACION;MAGNITUD;PUNTO_MUESTREO;ANO;MES;DIA;${hours(1, (h) => `H${String(h).padStart(2, '0')};V${String(h).padStart(2, '0')}`).join(';')}\n` +
      `28;079;4;8;2807_4_8;2024;03;14;${hours(1, (h) => `000${h};${h < 23 ? 'N' : 'V'}`).join(';')}`,
    ['2024-03-14T23:00:00Z 4 8 23', `${T0} 4 8 24`],
  ],
  [
    'a row per day, with bare hours',
    `測站,日期,測項,${hours(0, (h) => h).join()}\n甲,2024/03/15,CO,${hours(5, (h) => h).join()}`,
    [`${T0} 甲 CO 5`, `${T1} 甲 CO 6`],
    24,
  ],
  [
    'stations numbered like hours, at times of day',
    `time,${hours(1, (h) => h).join()}\n${T1},${hours(5, (h) => h).join()}`,
    [`${T1} 1 site 5`],
    24,
  ],
  [
    'stations numbered like hours, from midnight on',
    `time,${hours(1, (h) => h).join()}\n${T0},${hours(5, (h) => h).join()}\n${T1}${','.repeat(24)}`,
    [`${T0} 1 site 5`],
    24,
  ],
  [
    'several sites named in title rows, each with a status',
    'Hourly data supplied on 20/03/2024\nStatus: V=Verified N=Not Verified S=Suspect\nSite Name,,"Hill",,"Dale",\nDate,Time,Ozone,Status,Ozone,Status\n14-03-2024,24:00,1,V ugm-3,2,S ugm-3\n15-03-2024,01:00,No data,,4,N ugm-3',
    [`${T0} Hill Ozone 1`, `${T1} Dale Ozone 4`],
  ],
  [
    'sites in a bare row above the header',
    'Hourly data\n,,"Hill",,,"Dale",,\nDate,time,Ozone,status,unit,Ozone,status,unit\n15-03-2024,01:00,1,R,ugm-3,2,R,ugm-3',
    [`${T1} Hill Ozone 1`, `${T1} Dale Ozone 2`],
  ],
  [
    'a station after a colon, and a date among the titles',
    'Station: Mill Lane,,\nDate,20/03/2024,\n\nFrom Date,To Date,Flow\n15-03-2024 00:00,15-03-2024 01:00,3',
    [`${T0} Mill Lane Flow 3`],
  ],
  ['flags named after their values', `time,station,a,b,b_flag,a_flag\n${T0},s,1,2,invalid,ok`, [`${T0} s a 1`]],
  [
    'one flag for the row',
    `time,station,a,b,valid\n${T0},s,1,2,false\n${T1},s,3,4,true`,
    [`${T1} s a 3`, `${T1} s b 4`],
  ],
  ['a flag of one value among others', `time,station,a,b,c_flag\n${T0},s,1,2,ok`, [`${T0} s a 1`, `${T0} s b 2`]],
  [
    'a full time beside its parts',
    'Longitude (x),Station Name,Climate ID,Date/Time (UTC),Year,Month,Day,Time (UTC),Temp (°C),Temp Flag,Weather\n-75.7,PARK,610,2024-03-15 00:00,2024,03,15,00:00,-2.5,,Snow\n-75.7,PARK,610,2024-03-15 01:00,2024,03,15,01:00,9,M,Snow',
    [`${T0} PARK Temp (°C) -2.5`],
  ],
  [
    'annotated query results',
    `#group,false,false,true,true,false,false,true,true,true\n#datatype,string,long,dateTime,dateTime,dateTime,double,string,string,string\n,result,table,_start,_stop,_time,_value,_field,_measurement,host\n,,0,2024-01-01T00:00:00Z,2025-01-01T00:00:00Z,${T0},1.5,temp,air,a`,
    [`${T0} a temp 1.5`],
  ],
  [
    'a history of states',
    `entity_id,state,last_changed\nsensor.a,1.5,${T0}\nsensor.a,unavailable,${T1}`,
    [`${T0} sensor.a state 1.5`],
  ],
  [
    'a channel feed',
    'created_at,entry_id,field1,field2\n2024-03-15 00:00:00 UTC,1,3,4',
    [`${T0} site field1 3`, `${T0} site field2 4`],
  ],
  [
    'hours and minutes as one number',
    'date,time,station,x\n2024-03-15,0,s,1\n2024-03-15,100,s,2\n2024-03-15,130,s,3',
    [`${T0} s x 1`, `${T1} s x 2`],
    3,
  ],
  ['a year and a day of the year', 'year,doy,hour,station,x\n2024,75,1,s,2', [`${T1} s x 2`]],
  ["a spreadsheet's days", 'Date;Site;x\n45366,0416666667;s;2,5', [`${T1} s x 2.5`]],
  [
    "a spreadsheet's separator line and text formulas",
    `sep=;\ntime;station;x\n${T0};="007";1.234,5`,
    [`${T0} 007 x 1234.5`],
  ],
  [
    'files joined end to end',
    `time,station,x\n${T0},a,1\n\ufefftime,station,x\n${T0},b,2`,
    [`${T0} a x 1`, `${T0} b x 2`],
  ],
  ['nested JSON', `{"device":{"id":7,"model":"k"},"ts":1710460800,"data":{"pm":"1.5","rh":null}}`, [`${T0} 7 pm 1.5`]],
  [
    "Telegraf's JSON",
    '{"fields":{"t":1},"name":"air","tags":{"host":"gate","site":"a"},"timestamp":1710460800}',
    [`${T0} a t 1`],
  ],
  [
    'the answer of a web API',
    JSON.stringify(
      {
        meta: { found: 1 },
        results: [
          {
            locationId: 3,
            parameter: 'o3',
            value: 2,
            date: { utc: T0, local: '2024-03-15T01:00:00' },
            coordinates: { latitude: 1 },
          },
        ],
      },
      null,
      2,
    ),
    [`${T0} 3 o3 2`],
  ],
  [
    'a wrapper with numbers of its own',
    JSON.stringify({ count: 1, page: 1, items: [{ time: T0, station: 'a', pm: 2 }] }),
    [`${T0} a pm 2`],
  ],
  [
    'an array of values in each record',
    JSON.stringify([
      {
        id: 99,
        timestamp: '2024-03-15 00:00:00',
        sensor: { id: 5 },
        sensordatavalues: [
          { id: 1, value: '1.5', value_type: 'P1' },
          { id: 2, value: '2', value_type: 'P2' },
        ],
      },
    ]),
    [`${T0} 5 P1 1.5`, `${T0} 5 P2 2`],
  ],
  [
    'parallel arrays',
    JSON.stringify({ latitude: 1, generationtime_ms: 3, hourly: { time: [T0, T1], rain: [1, 2] } }),
    [`${T0} site rain 1`, `${T1} site rain 2`],
  ],
  [
    'line protocol with escapes and types',
    String.raw`a\ b,station=Mill\ Lane\,2 n=3i,note="x, \"y\"=1",on=true,t=-1e1 1710460800000000000`,
    [`${T0} Mill Lane,2 n 3`, `${T0} Mill Lane,2 on 1`, `${T0} Mill Lane,2 t -10`],
  ],
  ['line protocol with a measurement per variable', 'rain,site=a value=2 1710460800000', [`${T0} a rain 2`]],
  [
    'line protocol whose tags only together name a station',
    'cpu,host=h,cpu=c0 idle=9 1710460800',
    [`${T0} c0-h idle 9`],
  ],
];

describe('without settings', () => {
  it.each(LAYOUTS)('reads %s', (_, text, expected, count = expected.length) => {
    const { lines, problems } = decodeBytes(text);
    expect(problems).toEqual([]);
    expect(lines.slice(0, expected.length)).toEqual(expected);
    expect(lines).toHaveLength(count);
  });

  it('says which columns it took and which it left out, unless the table is canonical', () => {
    expect(decodeBytes(`No,time,station,lat,pm,wd\n1,${T0},a,50,2,NE`).notices).toEqual([
      'Time: "time". Station: "station". Variables: "pm". Left out: "No", "lat", "wd".',
    ]);
    expect(decodeBytes(`time,station,variable,value\n${T0},a,pm,2`).notices).toEqual([]);
  });
});

describe('settings override guesses', () => {
  it.each([
    [{ columns: 'variables' }, `time,a,b\n${T0},1,`, `${T0} site a 1`],
    [{ columns: 'stations' }, `time,Rain,Ozone\n${T0},1,`, `${T0} Rain site 1`],
    [{ timeColumn: ['end'] }, `start,end,station,x\n${T0},${T1},a,1`, `${T1} a x 1`],
    [{ timeColumn: ['j', 'm', 't'] }, 'j,m,t,station,x\n2024,3,15,a,1', `${T0} a x 1`],
    [{ stationColumn: ['p', 'q'] }, `time,p,q,x\n${T0},1,2,3`, `${T0} 1-2 x 3`],
    [{ variableColumn: 'measurement' }, 'air,site=a mean=1 1710460800', `${T0} a air.mean 1`],
    [{ variableColumn: 'none' }, `time,station,field,x\n${T0},a,wheat,1`, `${T0} a x 1`],
    [{ valueColumn: ['LAT'] }, `time,station,lat,x\n${T0},a,1,2`, `${T0} a lat 1`],
    [{ variables: ['X'] }, `time,station,x,y\n${T0},a,1,oops`, `${T0} a x 1`],
    [{ variables: ['x'] }, `time,station,variable,value\n${T0},a,x,1\n${T0},a,y,oops`, `${T0} a x 1`],
    [{ network: 'n' }, `time,station,x\n${T0},a,1`, `${T0} n/a x 1`],
    [{ networkColumn: 'city' }, `time,city,station,x\n${T0},c,a,1`, `${T0} c/a x 1`],
    [{ flagColumn: ['none'] }, `time,station,x,flag\n${T0},a,1,bad`, `${T0} a x 1`],
    [{ flagColumn: ['q'], invalidFlags: ['4'] }, `time,station,x,q\n${T0},a,1,1\n${T1},a,2,4`, `${T0} a x 1`],
    [{ missing: ['none'] }, `time,station,x\n${T0},a,-999`, `${T0} a x -999`],
    [{ missing: ['9999', 'off'] }, `time,station,x,y,z\n${T0},a,9999.0,Off,1`, `${T0} a z 1`],
    [{ header: ['time', 'station', 'x'] }, `${T0},a,1`, `${T0} a x 1`],
    [{ headerLine: 2, timeColumn: ['w'], timeUnit: 's' }, 'time,x\nw,station,x\n60,a,1', '1970-01-01T00:01:00Z a x 1'],
    [{ separator: 'pipe' }, `time|station|x\n${T0}|a,b;c|1`, `${T0} a,b;c x 1`],
    [{ timezone: 'Asia/Tokyo' }, 'time (UTC),station,x\n2024-03-15 00:00,a,1', `${T0} a x 1`],
    [
      { timeColumn: ['m.at'], stationColumn: ['m.who'], valueColumn: ['p.q.r'] },
      `{"m":{"at":"${T0}","who":"a"},"p":{"q":{"r":1},"s":2}}`,
      `${T0} a p.q.r 1`,
    ],
  ])('%j', (settings, text, expected) => {
    expect(decodeBytes(text, settings)).toMatchObject({ lines: [expected], problems: [] });
  });
});

describe('a table that cannot be read is refused with the way out', () => {
  it.each([
    ['station,x\na,1', /no time among "station", "x".*--time-column/],
    [`time,station,note\n${T0},a,fine`, /no value among.*--value-column/],
    [`${T0},a,1\n${T1},a,2`, /not a header.*--header/],
    ['time,station,x\n03/04/2024,a,1', /"03\/04\/2024" could be 3 April or 4 March. Set --date-order dmy or mdy/],
    [`time,station,x\n${T0},a,"1,234"`, /could be 1.234 or 1234. Set --decimal/],
    [`time;station;x\n${T0};a;980\n${T1};a;1.234`, /could be 1.234 or 1234/],
  ])('%j', (text, message) => {
    expect(() => decodeBytes(text)).toThrow(message);
  });
});

it('points out values that may be sentinels, and keeps them', () => {
  const { lines, notices } = decodeBytes(`time,station,x,y\n${T0},a,-200,1\n${T1},a,-200.0,9999`);
  expect(lines).toHaveLength(4);
  expect(notices).toContainEqual(expect.stringContaining('--missing=-200,9999'));
});
