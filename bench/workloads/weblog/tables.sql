-- One wide table of requests to a content network, in order of time, with long and partly Greek text.
CREATE MACRO term(n) AS ['maps', 'καιρός', 'radio', 'recipes', 'ταξίδια', 'jobs', 'cinema', 'books', 'αγώνες', 'tools', 'garden'][1 + n % 11];
CREATE MACRO link(n) AS 'https://' || CASE WHEN n % 4 = 1 THEN 'm.' ELSE '' END || 'host' || n % 61 * (n % 43) || '.test/' || term(n // 5)
  || '/' || term(n // 97) || '/' || md5('link' || n)[:10 + n % 20] || CASE WHEN n % 1500 = 9 THEN '?checkout' ELSE '' END;

CREATE TABLE request AS
SELECT long_key(n, 'request') AS id, long_key(device, 'device') AS device_id,
  TIMESTAMP '2025-03-01' + to_seconds(n * 2592000 // scaled(5000000)) AS received_at,
  (long_key(device // 3, 'ip') >> 32)::INTEGER AS ip, loaded(device, 'city', 3000, 4)::INTEGER AS city,
  loaded(n, 'customer', 800, 6)::INTEGER AS customer, link(loaded(n, 'target', scaled(1400000), 4)) AS target,
  CASE WHEN roll(n, 'linked', 4) > 0 THEN link(loaded(n, 'source', scaled(1200000), 4)) ELSE '' END AS source,
  CASE WHEN roll(n, 'typed', 6) = 0 THEN term(words) || ' ' || term(words // 11) || ' ' || words // 121 ELSE '' END AS words,
  one_of(n, 'status', [200, 200, 200, 200, 200, 200, 304, 404])::SMALLINT AS status, loaded(n, 'size', 30000, 3)::SMALLINT AS size
FROM (SELECT n, loaded(n, 'device', scaled(900000), 2) AS device, loaded(n, 'words', scaled(500000), 2) AS words
  FROM range(scaled(5000000)) r(n)) drawn
ORDER BY n;
