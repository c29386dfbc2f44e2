import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../functions/common/limits.ts';
import { decoderFor } from '../../functions/formats/decoders.ts';
import { documents } from '../../functions/formats/documents.ts';
import { decode } from '../../functions/formats/web/charset.ts';
import { archiveRecords } from '../../functions/formats/web/records.ts';
import { fileWith } from '../support/files.ts';
import { FUZZ_RUNS, mutated } from '../support/mutate.ts';
import { analyse } from '../support/run.ts';
import { ARC_HEAD, arcRecord, http, join, PAGE_URL, read, record, response, zstdFrame } from './archives.ts';

const HTML = 'Content-Type: text/html';
const BODY = `<p>${'The tide comes in twice a day. '.repeat(20)}</p>`;
const latin1 = (text) => Buffer.from(text, 'latin1');

function chunked(body, eol = '\r\n') {
  const bytes = Buffer.from(body);
  const chunks = [bytes.subarray(0, 11), bytes.subarray(11)];
  return join(
    chunks.map((chunk) => join(`${chunk.length.toString(16)};x=1${eol}`, chunk, eol)),
    `0${eol}Expires: 0${eol}${eol}`,
  );
}

test("a page's accessors", async () => {
  const html =
    '<title>Tides &amp;\n currents</title><base href="/charts/"><a href="a b?x=1&amp;y">É</a><area href=#top><a name=x><img src=//cdn.example.net/a.png width=40 height=50%>';
  const headers = [HTML, 'SERVER :  tern', 'Vary: a', 'Vary: b,', '\tc'];
  const { kept } = await read(response(gzipSync(html), headers, '<https://WWW.Example.org:8443/a>'), (page) => {
    const { url, host, status, size, date, text, title, images, links } = page;
    const named = ['Server', 'vary', 'serve'].map((name) => page.header(name));
    return { url, host, status, size, date, text, title, images, links, html: page.html, named };
  });
  expect(kept).toEqual([
    {
      url: 'https://WWW.Example.org:8443/a',
      host: 'www.example.org',
      status: 200,
      size: Buffer.byteLength(html),
      date: '2024-03-01T09:30:00Z',
      text: 'Tides & currents\nÉ',
      title: 'Tides & currents',
      images: [{ url: 'https://cdn.example.net/a.png', width: 40, height: null, alt: '' }],
      links: ['https://www.example.org:8443/charts/a%20b?x=1&y', 'https://www.example.org:8443/charts/#top'],
      html,
      named: ['tern', 'a, b, c', null],
    },
  ]);
});

test.each([
  ['a 206', record('response', PAGE_URL, http(BODY, [HTML], 206)), 1],
  ['a 404', record('response', PAGE_URL, http(BODY, [HTML], 404)), 0],
  ['a 200 after a 100', record('response', PAGE_URL, http(http(BODY), [], 100)), 1],
  [
    'bare line feeds',
    record('response', PAGE_URL, `HTTP/1.0 200\n${HTML}\n\n${BODY}`, { eol: '\n', version: '0.17' }),
    1,
  ],
  ['HTTP/2', record('response', PAGE_URL, `HTTP/2 200\r\ncontent-type:TEXT/HTML;x\r\n\r\n${BODY}`), 1],
  ['XHTML', response(BODY, ['Content-Type: application/xhtml+xml']), 1],
  ['plain text', response(BODY, ['Content-Type: text/plain']), 0],
  ['HTML with no type', response(gzipSync(`\ufeff\n<!DOCTYPE html>${BODY}`), ['Content-Encoding: gzip']), 1],
  ['JSON with no type', response('{"a":"<html>"}', []), 0],
  ['a revisit', record('revisit', PAGE_URL, http('')), 0],
  ['a resource', record('resource', PAGE_URL, BODY, { fields: HTML }), 1],
  ['a resource not from the web', record('resource', 'file:///a.html', BODY, { fields: HTML }), 0],
  ...Object.entries({
    'no head': [BODY, 1],
    'no head, and not HTML': ['GIF89a', 0],
    'fields but no status line': [`${HTML}\r\n\r\nplain`, 1],
    'a Status field of 404': [`Status: 404 Gone\r\n${HTML}\r\n\r\n${BODY}`, 0],
    'a status line without a code': [`HTTP/1.0 OK\r\n${HTML}\r\n\r\nplain`, 1],
    'a 404 behind a byte-order mark': [`\ufeffHTTP/1.1 404 No\r\n${HTML}\r\n\r\n${BODY}`, 0],
    'a radio stream': ['ICY 200 OK\r\ncontent-type:audio/mpeg\r\n\r\nID3', 0],
  }).map(([name, [block, count]]) => [name, record('response', PAGE_URL, block), count]),
  ['a DNS answer', record('response', 'dns:example.org', '20240301093000\nexample.org. 60 IN A 192.0.2.1'), 0],
])('whether %s is a page', async (_, archive, count) => {
  const { kept, input } = await read(archive);
  expect([kept.length, input.records, input.badRecords]).toEqual([count, 1, 0]);
});

test.each([
  ['no head', ''],
  ['no status line', `Server: tern\n${HTML}\n\n`],
  ['no blank line', `HTTP/1.0 200 OK\r\n${HTML}\r\n`],
  ['a space on its blank line', `HTTP/1.0 200 OK\r\n${HTML}\r\n \r\n`],
  ['carriage returns alone', `HTTP/1.0 200 OK\r${HTML}\r\r`],
  ['carriage returns after line feeds', `HTTP/1.0 200 OK\n\r${HTML}\n\r\n`],
  ['doubled carriage returns', `HTTP/1.0 200 OK\r\r\n${HTML}\r\r\n\r\r\n`],
  ['markup among its fields', `HTTP/1.0 200 OK\r\n<script>x</script>: y\r\n${HTML}\r\n\r\n`],
  ["a proxy's answer before it", `HTTP/1.1 200 Connection established\r\n\r\nHTTP/2 200\r\n${HTML}\r\n\r\n`],
])('a response with %s gives its whole page', async (_, head) => {
  const html = '<html><p>low\n\n<p>water</html>';
  const { kept } = await read(record('response', PAGE_URL, head + html), (page) => [
    page.status,
    page.html,
    page.header('content-type'),
  ]);
  expect(kept).toEqual([[200, html, head ? 'text/html' : null]]);
});

test('a response with no head is a page if its crawler noted that it is HTML', async () => {
  const noted = (type) => `Content-Type: application/http\r\nWARC-Identified-Payload-Type: ${type}`;
  const archive = ['text/html', 'text/plain'].map((type) =>
    record('response', PAGE_URL, type, { fields: noted(type) }),
  );
  expect((await read(archive)).kept).toEqual(['text/html']);
  expect((await read(record('response', PAGE_URL, '<p>sea', { fields: noted('text/plain') }))).kept).toEqual(['sea']);
  expect((await read([ARC_HEAD, arcRecord(PAGE_URL, 'Hello <b>sea</b>')])).kept).toEqual(['Hello sea']);
});

test("a record's body is its payload, decoded", async () => {
  const binary = latin1('\n\x00\x01\x02\xff');
  const PNG = 'Content-Type: image/png';
  const cases = [
    [response(chunked(gzipSync(BODY)), [HTML, 'Content-Encoding: gzip']), BODY],
    [response(binary, [PNG]), binary],
    [response(binary, [PNG, 'Content-Encoding: gzip']), binary],
    [response(join('\r\n', binary), [PNG, `Content-Length: ${binary.length}`]), binary],
    [response(brotliCompressSync(binary), [PNG, 'Content-Encoding: br']), binary],
    [response(gzipSync(BODY), ['Content-Type: application/gzip']), gzipSync(BODY)],
    [response(gzipSync(gzipSync(BODY)), ['Content-Type: application/gzip', 'Content-Encoding: gzip']), gzipSync(BODY)],
    [response(gzipSync(BODY).fill(255, 12, 20), [PNG, 'Content-Encoding: gzip']), undefined],
    [record('request', PAGE_URL, 'POST / HTTP/1.1\r\nHost: a\r\n\r\nq=tide'), 'q=tide'],
    [record('metadata', PAGE_URL, 'via: a\r\n\r\nb'), 'via: a\r\n\r\nb'],
    [record('revisit', PAGE_URL, http('')), ''],
  ];
  const { kept } = await read(
    cases.map(([one]) => one),
    ({ body }) => body?.toString('hex'),
    archiveRecords,
  );
  expect(kept).toEqual(cases.map(([, body]) => (body === undefined ? null : Buffer.from(body).toString('hex'))));
});

describe('bodies', () => {
  const stored = {
    plain: BODY,
    gzip: gzipSync(BODY),
    'gzip twice': gzipSync(gzipSync(BODY)),
    'gzip and then stray text': join(gzipSync(BODY), '<!-- cached -->'),
    zlib: deflateSync(BODY),
    'raw deflate': deflateRawSync(BODY),
    Brotli: brotliCompressSync(BODY),
    zstd: zstdFrame(BODY),
    'zstd and then stray text': join(zstdFrame(BODY), '\r'),
  };
  test.each(Object.keys(stored))('%s is read whatever the headers say', async (name) => {
    const archive = ['gzip', 'X-GZIP', 'deflate', 'br', 'zstd', 'gzip, br'].flatMap((coding) =>
      [stored[name], chunked(stored[name]), chunked(stored[name], '\n')].flatMap((body) => [
        response(body, [HTML, `Content-Encoding: ${coding}`]),
        response(body, [HTML, `Content-Encoding: ${coding}`, 'Transfer-Encoding: chunked']),
      ]),
    );
    const { kept, reasons } = await read(archive, (page) => page.html);
    expect([kept, reasons]).toEqual([archive.map(() => BODY), []]);
  });

  test.each(Object.keys(stored))('%s is read after extra blank lines', async (name) => {
    const coding = { Brotli: 'br', zlib: 'deflate', 'raw deflate': 'deflate' }[name];
    const headers = [HTML, ...(coding ? [`Content-Encoding: ${coding}`] : [])];
    const archive = ['\r\n', '\n', '\r\n\r\n'].flatMap((blank) => [
      response(join(blank, stored[name]), headers),
      response(join(blank, chunked(stored[name])), headers),
      response(join(blank, chunked(stored[name])), [...headers, 'Transfer-Encoding: chunked']),
    ]);
    const { kept, reasons } = await read(archive, (page) => page.html.trim());
    expect([kept, reasons]).toEqual([archive.map(() => BODY), []]);
  });

  test('chunk sizes are not text, even when converting line ends has made them wrong', async () => {
    const body = '11\n<p>ebb\nand\nflow\n8\n of tide\n0\n\n';
    expect((await read(response(body, [HTML, 'Transfer-Encoding: chunked']))).kept).toEqual(['ebb and flow of tide']);
  });

  test('the whole blocks of a cut zstd body are read', async () => {
    const unfinished = zstdFrame(BODY);
    unfinished[6] &= ~1;
    expect((await read(response(join(unfinished, latin1('\xf1\0\0cut'))), (page) => page.html)).kept).toEqual([BODY]);
  });

  test('text that only looks chunked or compressed stays as it is', async () => {
    const bodies = ['face\nvalue', '3 tides', '2\r\nlong line\r\n', 'Hello', ';-)'];
    const archive = bodies.map((body) => response(body, [HTML, 'Content-Encoding: br']));
    expect((await read(archive, (page) => page.html)).kept).toEqual(bodies);
  });

  test('what came before a crawler cut the body is read', async () => {
    const long = Array.from({ length: 30_000 }, (_, index) => index * 7919).join(' ');
    const coded = {
      gzip: gzipSync(long),
      br: brotliCompressSync(long, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } }),
      chunked: chunked(long),
    };
    const archive = Object.entries(coded).map(([coding, body]) =>
      response(body.subarray(0, -99), [HTML, `Transfer-Encoding: ${coding}`]),
    );
    const { kept } = await read(archive, (page) => page.size > 200_000 && long.startsWith(page.html));
    expect(kept).toEqual([true, true, true]);
  });

  test.each([
    ['corrupt', gzipSync(BODY).fill(255, 12, 20), /^the HTTP body cannot be decoded as gzip/],
    [
      'a gzip bomb',
      join(Array(9).fill(gzipSync(Buffer.alloc(LIMITS.unpackedBody / 8)))),
      /unpacked HTTP body is over the limit of 64 MiB/,
    ],
    ['packed without end', [1, 2, 3, 4, 5].reduce((body) => gzipSync(body), BODY), /compressed more than 4 times/],
  ])('one that is %s is the same problem for every job', async (_, body, reason) => {
    const file = fileWith(join(response(BODY), response(body, [HTML, 'Content-Encoding: gzip']), response(BODY)));
    const problem = { offset: response(BODY).length, reason: expect.stringMatching(reason), excerpt: PAGE_URL };
    for (const job of ['images', 'crawl', 'words']) {
      const { jobs, input } = await analyse(file, { jobs: [job] });
      expect(jobs[job].pages ?? jobs[job].documents).toBe(2);
      expect(input).toMatchObject({ records: 2, badRecords: 1, problems: [problem] });
    }
  });

  test('a mutated response is a record or a problem, never both or neither', async () => {
    const blocks = Object.values(stored).flatMap((body) => {
      const block = http(chunked(body), [HTML, 'Content-Encoding: br', 'Transfer-Encoding: chunked']);
      return fc.sample(mutated(block, ['\r\n', '\n\n', 'ffffffff\r\n', '; charset=utf-16']), FUZZ_RUNS * 3);
    });
    const { kept, input } = await read(
      blocks.map((block) => record('response', PAGE_URL, block)),
      ({ page }) => page?.text,
      archiveRecords,
    );
    expect([kept.length, input.records + input.badRecords]).toEqual([input.records, blocks.length]);
  });
});

describe('charsets', () => {
  const PRIVET = latin1('\xcf\xf0\xe8\xe2\xe5\xf2');
  test.each([
    ['the header', 'windows-1251', join('<meta charset=koi8-r>', PRIVET), 'Привет'],
    ['a byte-order mark over the header', 'windows-1251', '\ufeffé', 'é'],
    ['UTF-16', '', Buffer.from('\ufeff<p>é', 'utf16le'), 'é'],
    ['meta, if the header names nothing', 'none', join('<META CHARSET="CP-1251">', PRIVET), 'Привет'],
    [
      'a late meta',
      '',
      join(
        `<!-- <meta charset=koi8-r>${' '.repeat(5000)}--><meta content="text/html;charset='win-1251'" http-equiv=Content-Type>`,
        PRIVET,
      ),
      'Привет',
    ],
    ['a meta that claims UTF-16', '', '<meta charset=utf-16>é', 'é'],
    ['valid UTF-8', '', 'é', 'é'],
    ['UTF-8 cut inside a character', '', Buffer.from('é€').subarray(0, -1), 'é\ufffd'],
    ['invalid UTF-8', '', latin1('\x93caf\xe9\x94'), '“café”'],
    ['Latin-1, as browsers read it', 'ISO8859_1', latin1('\x80'), '€'],
    ['a misspelt UTF-8', '"UTF_8"', 'é', 'é'],
    ['Shift JIS', 'x-SJIS', latin1('\x93\xfa\x96\x7b'), '日本'],
    ['EUC-JP', 'EUC_JP', latin1('\xc6\xfc\xcb\xdc'), '日本'],
    ['GB 2312, as its superset', 'gb2312', latin1('\xd6\xd0\x95\x32\x82\x36'), '中𠀀'],
    ['EUC-KR, as its superset', 'cp949', latin1('\xc7\xd1\x8c\x63\xc6\x52'), '한똠힣'],
    ['Big5, with the Hong Kong additions', 'big5', latin1('\xa4\xa4\x91\xc1'), '中嚟'],
    ['KOI8-U, as the standard has it', 'koi8-u', latin1('\xae\xa4'), 'ўє'],
    ['ISO-8859-16', 'iso-8859-16', latin1('\xba\xfe'), 'șț'],
    ['an XML declaration', '', join("<?xml version='1.0' encoding='cp1251'?>", PRIVET), 'Привет'],
    ['a meta over an XML declaration', '', join('<?xml encoding="koi8-r"?><meta charset=cp1251>', PRIVET), 'Привет'],
    ['an XML declaration that claims UTF-16', '', '<?xml encoding="UTF-16"?>é', 'é'],
    ['UTF-16 without a mark', '', Buffer.from('<?xml?>é', 'utf16le').swap16(), 'é'],
    ['a header that wrongly claims UTF-16', 'utf-16', '<p>é', 'é'],
    ['UTF-8 sent as Latin-1', 'iso-8859-1', 'é', 'é'],
    ['UTF-8 whose meta says windows-1251', '', '<meta charset=cp1251>Привет', 'Привет'],
    ['UTF-8 sent as GBK', 'gbk', '中文', '中文'],
    ['GBK that is valid UTF-8 by chance', 'gbk', latin1('\xd6\xa7\xc2\xa5'), '支楼'],
    ...[510, 511, 512, 1023, 1024].map((gap) => [
      `UTF-8 sent as Latin-1, with a stray byte, after ${gap} spaces`,
      'latin1',
      join(`${' '.repeat(gap)}été<!--`, latin1('\xa9'), '-->'),
      'été',
    ]),
    ['UTF-8 sent as Latin-1, with a stray byte', 'latin1', join('été<!--', latin1('\xa9'), '-->'), 'été'],
    ['Latin-1 with one character of UTF-8', 'latin1', join(latin1('\xe9t\xe9<!--'), '©-->'), 'été'],
    ['undeclared UTF-8 with a stray byte', '', join('é<!--', latin1('\xa9'), '-->'), 'é'],
    ['UTF-8 with many stray bytes', 'utf-8', join('<!--', Buffer.alloc(999, 0xff), '-->é'), 'é'],
    ['Latin-1 sent as UTF-8', 'utf-8', latin1('caf\xe9 noir'), 'café noir'],
    ['windows-1251 sent as UTF-8', 'utf-8', join('<meta charset=cp1251>', PRIVET, '.'), 'Привет.'],
    ['undeclared ISO-2022-JP', '', '\x1b$B<B\x1b(B', '実'],
    ['ISO-2022-JP, whose letters can look like tags', '', '<meta charset=iso-2022-jp>\x1b$B<B\x1b(B', '実'],
  ])('%s', async (_, charset, start, text) => {
    const { kept } = await read(response(start, [charset ? `${HTML}; charset=${charset}` : HTML]));
    expect(kept).toEqual([text]);
  });

  test.each([
    [
      'Прилив приходит два раза в день, и лодки выходят в море.',
      'cff0e8ebe8e220eff0e8f5eee4e8f220e4e2e020f0e0e7e020e220e4e5edfc2c20e820ebeee4eae820e2fbf5eee4fff220e220eceef0e52e',
    ],
    [
      'Прилив приходит два раза в день, и лодки выходят в море.',
      'f0d2c9ccc9d720d0d2c9c8cfc4c9d420c4d7c120d2c1dac120d720c4c5ced82c20c920cccfc4cbc920d7d9c8cfc4d1d420d720cdcfd2c52e',
    ],
    [
      'Η παλίρροια έρχεται δύο φορές την ημέρα στο λιμάνι.',
      'c720f0e1ebdff1f1efe9e120ddf1f7e5f4e1e920e4fdef20f6eff1ddf220f4e7ed20e7ecddf1e120f3f4ef20ebe9ecdcede92e',
    ],
    [
      'הגאות מגיעה פעמיים ביום והסירות יוצאות לים.',
      'e4e2e0e5fa20eee2e9f2e420f4f2eee9e9ed20e1e9e5ed20e5e4f1e9f8e5fa20e9e5f6e0e5fa20ece9ed2e',
    ],
    [
      'يأتي المد مرتين في اليوم وتخرج القوارب إلى البحر.',
      'edc3caed20c7e1e3cf20e3d1caede420dded20c7e1ede6e320e6caced1cc20c7e1dee6c7d1c820c5e1ec20c7e1c8cdd12e',
    ],
    [
      'น้ำขึ้นวันละสองครั้ง และเรือก็ออกจากท่าเรือ',
      'b9e9d3a2d6e9b9c7d1b9c5d0cacda7a4c3d1e9a720e1c5d0e0c3d7cda1e7cdcda1a8d2a1b7e8d2e0c3d7cd',
    ],
    [
      '潮水一天来两次，我们的船在这个时候出海。',
      'b3b1cbaed2bbccecc0b4c1bdb4cea3acced2c3c7b5c4b4acd4dad5e2b8f6cab1baf2b3f6baa3a1a3',
    ],
    [
      '潮水一天來兩次，我們的船在這個時候出海。',
      'bce9a4f4a440a4d1a8d3a8e2a6b8a141a7daadccaabab2eea662b36fadd3aec9add4a558aefca143',
    ],
    [
      '潮は一日に二回満ちて、船は港を出ます。',
      '92aa82cd88ea93fa82c993f189f1969e82bf82c48141914482cd8d6082f08f6f82dc82b78142',
    ],
    [
      '潮は一日に二回満ちて、船は港を出ます。',
      'c4aca4cfb0ecc6fca4cbc6f3b2f3cbfea4c1a4c6a1a2c1a5a4cfb9c1a4f2bdd0a4dea4b9a1a3',
    ],
    [
      '조수는 하루에 두 번 들어오고 배는 바다로 나간다.',
      'c1b6bcf6b4c220c7cfb7e7bfa120b5ce20b9f820b5e9beeebfc0b0ed20b9e8b4c220b9d9b4d9b7ce20b3aab0a3b4d92e',
    ],
    [
      'Þórður á “sjó”: größte Ebbe, marée à Noël, ação ———— ééé',
      'def372f0757220e12093736af3943a206772f6df746520456262652c206d6172e96520e0204e6feb6c2c2061e7e36f209797979720e9e9e9',
    ],
  ])('with no label, or a false one of UTF-8, the letters show the encoding of %s', async (text, hex) => {
    const html = join('<p>', Buffer.from(hex, 'hex'), '</p>');
    expect((await read([response(html), response(html, [`${HTML}; charset=utf-8`])])).kept).toEqual([text, text]);
  });

  test('in XHTML, the XML declaration comes before meta', async () => {
    const body = join('<?xml version="1.0" encoding="cp1251"?><meta charset="koi8-r"/>', PRIVET);
    expect((await read(response(body, ['Content-Type: application/xhtml+xml']))).kept).toEqual(['Привет']);
  });

  test.each(['gbk', 'shift_jis', 'euc-jp', 'euc-kr', 'big5', 'koi8-u', 'windows-874', 'windows-1255', 'ibm866'])(
    'any bytes in %s give the letters that the standard gives',
    async (label) => {
      const standard = await decoderFor(label);
      const letters = (text) => text.match(/\p{L}/gu);
      for (const pair of fc.sample(
        fc.tuple(fc.integer({ min: 128, max: 255 }), fc.integer({ min: 48, max: 255 })),
        3000,
      )) {
        const bytes = Buffer.of(...pair, 32);
        expect(letters(decode(bytes, label)), bytes.toString('hex')).toEqual(letters(standard.decode(bytes)));
      }
    },
  );

  test("an image's address is read in the page's encoding", async () => {
    const archive = [
      response(join('<meta charset=cp1251><img src=', PRIVET, '>')),
      response(Buffer.from('\ufeff<img src=Привет>', 'utf16le')),
    ];
    const url = new URL('Привет', PAGE_URL).href;
    expect((await read(archive, (page) => page.images[0].url)).kept).toEqual([url, url]);
  });
});

test('pages and WET records are documents', async () => {
  const archive = [
    response('<title>Tides</title>Twice a day'),
    response('Untitled'),
    record('conversion', PAGE_URL, 'Slack <water>', { fields: 'Content-Type: text/plain' }),
    record('conversion', PAGE_URL, 'GIF89a', { fields: 'Content-Type: image/gif' }),
    record('metadata', PAGE_URL, '{"Envelope":{}}', { fields: 'Content-Type: application/json' }),
  ];
  const { kept } = await read(
    archive,
    ({ title, text, utf8 }) => [title, text, Buffer.from(utf8).toString() === text],
    documents,
  );
  expect(kept).toEqual([
    ['Tides', 'Tides\nTwice a day', true],
    [PAGE_URL, 'Untitled', true],
    [PAGE_URL, 'Slack <water>', true],
  ]);
});
