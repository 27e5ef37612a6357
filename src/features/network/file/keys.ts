/** The keys of a network file. `docs/network.schema.json` is made from them by its test. */
import { NETWORK_ALERT_KINDS, type NetworkAlertKind, SEVERITIES, type Severity } from '../alert.js';
import { SERVICES } from '../network.js';
import { choice, described, list, placed, record, shortRecord } from './shapes.js';
import {
  ASN,
  DURATION,
  EMAIL_ADDRESS,
  FLAG,
  LAST_TIME,
  NAME,
  PREFIX,
  REMARK,
  SHARE,
  SITE,
  TIME,
  VARIABLE_NAME,
  whole,
} from './values.js';

const KIND = choice(NETWORK_ALERT_KINDS, 'kind of alert');
const ASNS = list(placed(ASN));

const THRESHOLDS = record({
  min_peers: described('A wrong route is an alert once this many peers have it', whole(1)),
  after: described('And once they have had it for this long, such as 30s', DURATION),
  min_visibility: described('A prefix is lost when under this share of its usual peers have it, such as 50%', SHARE),
  lost_for: described('It is an alert once it has been lost for this long, such as 2m', DURATION),
});

const LISTED_PREFIX = shortRecord(
  {
    prefix: PREFIX,
    name: described('What alerts call it', REMARK),
    max_length: described(
      "The longest more-specific that is expected. The default is the prefix's own length",
      placed(whole(0)),
    ),
    origins: described('The ASes that may announce it. The default is asns', ASNS),
    announced: described('False for space that is yours, but is not expected in the table', FLAG),
    thresholds: described('For this prefix alone', THRESHOLDS),
  },
  'prefix',
);

const CUSTOMER = shortRecord({ asn: ASN, max_prefixes: described('More than this many is a leak', whole(1)) }, 'asn');

const IGNORE = record({
  kind: KIND,
  prefix: described('With all that is inside it', PREFIX),
  origin: ASN,
  neighbour: ASN,
  unconfirmed: described('True for only the routes that have not been heard of since a gap in RIS Live', FLAG),
  from: described('A time, or the first day, in UTC', TIME),
  until: described('A time, or the last day, in UTC', LAST_TIME),
  why: REMARK,
});

const DESTINATION = record(
  {
    to: choice(SERVICES, 'service'),
    url_env: described('The environment variable that holds its URL', VARIABLE_NAME),
    name: described('What logs and metrics call it', NAME),
    severity: described('The least that it is told of. The default is warning', choice(SEVERITIES, 'severity')),
    from: described('For email: the sender', EMAIL_ADDRESS),
    recipients: described('For email', list(EMAIL_ADDRESS)),
  },
  ['to', 'url_env'],
);

/** The keys that a file of BGPalerter may have too, under `options`. */
export const SETTINGS = {
  thresholds: described('For all prefixes', THRESHOLDS),
  ignore: described('Each entry silences the alerts that match all that it names', list(placed(IGNORE))),
  notify: described('Where alerts go', list(placed(DESTINATION))),
  site: described('Where bgptrace serve can be reached, for the links in alerts', SITE),
};

export const FILE = record(
  {
    asns: described('Your AS numbers', ASNS),
    prefixes: described('Your address space', list(placed(LISTED_PREFIX))),
    upstreams: described('The ASes that give you transit', ASNS),
    peers: described('The ASes that you peer with', ASNS),
    customers: described('The ASes that you give transit to', list(placed(CUSTOMER))),
    ...SETTINGS,
  },
  ['asns', 'prefixes'],
);

export type Written = ReturnType<typeof FILE.read>;

export const JSON_SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'A network file of bgptrace',
  ...FILE.schema,
};

type Asn = number | string;

interface ThresholdsDescription {
  min_peers?: number;
  /** A duration, such as `30s`. */
  after?: string;
  min_visibility?: number | string;
  lost_for?: string;
}

/** What a network file holds, as an object. */
export interface NetworkDescription {
  asns: readonly Asn[];
  prefixes: readonly (
    | string
    | {
        prefix: string;
        name?: string;
        max_length?: number;
        origins?: readonly Asn[];
        announced?: boolean;
        thresholds?: ThresholdsDescription;
      }
  )[];
  upstreams?: readonly Asn[];
  peers?: readonly Asn[];
  customers?: readonly (Asn | { asn: Asn; max_prefixes?: number })[];
  thresholds?: ThresholdsDescription;
  ignore?: readonly {
    kind?: NetworkAlertKind;
    prefix?: string;
    origin?: Asn;
    neighbour?: Asn;
    unconfirmed?: boolean;
    from?: string | number | Date;
    until?: string | number | Date;
    why?: string;
  }[];
  notify?: readonly {
    to: (typeof SERVICES)[number];
    url_env: string;
    name?: string;
    severity?: Severity;
    from?: string;
    recipients?: readonly string[];
  }[];
  site?: string;
}
