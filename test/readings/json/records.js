const [T0, T1] = ['2024-03-15T00:00:00Z', '2024-03-15T01:00:00Z'];
const [S0, S1] = [T0, T1].map((time) => Date.parse(time) / 1000);
const series = (metric, ...values) => ({ metric, values: values.map((value, i) => [[S0, S1][i], value]) });
const matrix = (...result) => ({ status: 'success', data: { resultType: 'matrix', result } });
export const uplink = (decoded_payload) => ({
  end_device_ids: { device_id: 'tank-1', application_ids: { application_id: 'farm' }, dev_addr: '26011234' },
  correlation_ids: ['as:up:1'],
  received_at: T0,
  uplink_message: {
    f_port: 1,
    f_cnt: 7,
    decoded_payload,
    rx_metadata: [{ gateway_ids: { gateway_id: 'g' }, time: T1, rssi: -90, snr: 7.5, location: { latitude: 1 } }],
    settings: { data_rate: { lora: { bandwidth: 125000 } }, frequency: '868100000', timestamp: 12345 },
    consumed_airtime: '0.06s',
  },
});

/** Name, record, readings, settings. */
export const RECORDS = [
  ['The Things Stack', uplink({ depth: 1.5, soil: { ec: 3 } }), [`${T0} tank-1 depth 1.5`, `${T0} tank-1 soil.ec 3`]],
  [
    'the state of an entity, beside its attributes and the id of its message',
    {
      entity_id: 'sensor.attic',
      state: '20.5',
      attributes: { friendly_name: 'Attic', battery_level: 90 },
      last_changed: T0,
      last_updated: T1,
      context: { id: '01HX', parent_id: null },
    },
    [`${T0} sensor.attic state 20.5`],
  ],
  ['The Things Stack from storage', { result: uplink({ depth: 2 }) }, [`${T0} tank-1 depth 2`]],
  [
    'an uplink whose payload lists its measurements',
    uplink({
      messages: [
        { type: 'ph', measurementValue: 7 },
        { type: 'ec', measurementValue: 3 },
      ],
    }),
    [`${T0} tank-1 ph 7`, `${T0} tank-1 ec 3`],
  ],
  [
    'signal strength, when it is asked for',
    uplink({ depth: 2 }),
    [`${T0} tank-1 uplink_message.rx_metadata.rssi -90`],
    { valueColumn: ['uplink_message.rx_metadata.rssi'], timeColumn: ['received_at'] },
  ],
  [
    'ChirpStack 4',
    {
      deduplicationId: 'a1',
      time: T0,
      deviceInfo: {
        tenantName: 't',
        deviceProfileName: 'p',
        deviceName: 'bin-4',
        devEui: '0101',
        tags: { floor: '2' },
      },
      devAddr: '00189440',
      adr: true,
      dr: 1,
      fCnt: 9,
      fPort: 1,
      confirmed: false,
      data: 'qg==',
      object: { fill: 61 },
      rxInfo: [{ gatewayId: '0016', uplinkId: 42, rssi: -36, snr: 10.5 }],
      txInfo: { frequency: 867100000, modulation: { lora: { spreadingFactor: 11 } } },
    },
    [`${T0} bin-4 fill 61`],
  ],
  [
    'ChirpStack 3',
    {
      applicationID: '1',
      deviceName: 'bin-3',
      rxInfo: [{ time: T0, rssi: -48 }],
      txInfo: { dr: 5 },
      fCnt: 1,
      objectJSON: '{"fill":5}',
    },
    [`${T0} bin-3 fill 5`],
  ],
  [
    'a range from Prometheus',
    matrix(
      series({ __name__: 'co2', job: 'j', room: 'a' }, '1', 'NaN'),
      series({ __name__: 'co2', job: 'j', room: 'b' }, '3'),
    ),
    [`${T0} a co2 1`, `${T0} b co2 3`],
  ],
  [
    'several metrics from Prometheus',
    matrix(...['co2', 'rh'].flatMap((name) => ['a', 'b'].map((instance) => series({ __name__: name, instance }, '1')))),
    [`${T0} a co2 1`, `${T0} b co2 1`, `${T0} a rh 1`, `${T0} b rh 1`],
  ],
  [
    'a SenML pack',
    [
      { bn: 'dev:1:', bt: S0, bv: 10, n: 'temp', v: 1 },
      { n: 'door', t: 3600, vb: true },
      { n: 'note', vs: 'x' },
    ],
    [`${T0} dev:1: temp 11`, `${T1} dev:1: door 1`],
  ],
  [
    'outer fields over two levels of arrays',
    {
      stations: [
        {
          id: 'a',
          sensors: [
            {
              parameter: 'no2',
              data: [
                { ts: S0, value: 1 },
                { ts: S1, value: 2 },
              ],
            },
          ],
        },
      ],
    },
    [`${T0} a no2 1`, `${T1} a no2 2`],
  ],
  [
    'readings beside an array of something else',
    { gateways: [{ id: 'g', rssi: -70 }], device: 'a', time: T0, temperature: 4 },
    [`${T0} a temperature 4`],
  ],
  [
    'rows of cells under a list of columns',
    {
      results: [
        {
          series: [
            {
              name: 'air',
              tags: { site: 'a' },
              columns: ['time', 'no2'],
              values: [
                [T0, 1],
                [T1, 2],
              ],
            },
          ],
        },
      ],
    },
    [`${T0} a series.values.no2 1`, `${T1} a series.values.no2 2`],
  ],
  ['times as keys', { station: 'a', data: { [T0]: { no2: 1 }, [T1]: { no2: 2 } } }, [`${T0} a no2 1`, `${T1} a no2 2`]],
  [
    'a list per variable',
    { device: 'a', no2: [{ ts: S0, value: '1' }], o3: [{ ts: S0, value: '2' }] },
    [`${T0} a no2 1`, `${T0} a o3 2`],
  ],
  [
    'stations as keys',
    { time: T0, rooms: { a: { co2: 1 }, b: { co2: 2 } } },
    [`${T0} a rooms.co2 1`, `${T0} b rooms.co2 2`],
  ],
  [
    'readings beside a list of alarms',
    { time: T0, id: 'a', co2: 1, alarms: [{ time: T1, level: 2 }] },
    [`${T0} a co2 1`],
  ],
  [
    'values that are wrapped with their type',
    { id: 'a', type: 'AirQuality', dateObserved: { value: T0 }, no2: { type: 'Number', value: 1 }, o3: { value: 2 } },
    [`${T0} a no2.value 1`, `${T0} a o3.value 2`],
  ],
  [
    'metrics that state their type',
    { device: 'a', seq: 1, metrics: [{ name: 'flow', timestamp: S0, dataType: 'Float', value: 1 }] },
    [`${T0} a flow 1`],
  ],
  [
    'an MQTT message whose payload is a string',
    { tst: T0, topic: 'hall/1', qos: 1, retain: 0, payloadlen: 9, mid: 4, payload: '{"co2":1}' },
    [`${T0} hall/1 co2 1`],
  ],
  [
    'GeoJSON',
    {
      type: 'FeatureCollection',
      features: [
        {
          type: 'Feature',
          geometry: { type: 'Point', coordinates: [1, 2] },
          properties: { stationId: 'a', observed: T0, parameterId: 'temp', value: 3 },
        },
      ],
    },
    [`${T0} a temp 3`],
  ],
  [
    'any paths that are named',
    {
      q: [
        {
          who: [{ c: 'a' }],
          what: 'x',
          v: [
            {
              p: [
                { w: T0, n: '1' },
                { w: T1, n: '2' },
              ],
            },
          ],
        },
      ],
    },
    [`${T0} a x 1`, `${T1} a x 2`],
    {
      timeColumn: ['q.v.p.w'],
      valueColumn: ['$.q[*].v[*].p[*].n'],
      stationColumn: ['q.who[0].c'],
      variableColumn: 'q.what',
    },
  ],
];
