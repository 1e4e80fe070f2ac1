-- A helpdesk service: UUIDs and random 64-bit numbers for keys, a few very large tenants, and rows in no order.
CREATE TABLE tenant AS
SELECT text_key(n, 'tenant') AS id, 'tenant-' || n AS slug, one_of(n, 'tier', ['trial', 'basic', 'basic', 'pro']) AS tier
FROM range(scaled(25000)) r(n);

CREATE TABLE contact AS
SELECT text_key(n, 'contact') AS id, text_key(loaded(n, 'employer', scaled(25000), 2.5), 'tenant') AS tenant_id,
  one_of(n, 'case', ['c', 'c', 'C']) || roll(n, 'box', scaled(900000)) || '@firm' || loaded(n, 'host', 900, 5) || '.test' AS address,
  instant(n, 'joined', 500) AS joined_at
FROM range(scaled(350000)) r(n);

CREATE TABLE ticket AS
SELECT long_key(n, 'ticket') AS id, text_key(loaded(n, 'asker', scaled(330000), 1.5), 'contact') AS contact_id,
  instant(n, 'opened', 600) AS opened_at, one_of(n, 'state', ['open', 'waiting', 'solved', 'solved', 'solved']) AS state,
  (15 + loaded(n, 'budget', 60000, 2) / 100)::DECIMAL(16, 2) AS budget
FROM range(scaled(1100000)) r(n);

CREATE TABLE worklog AS
SELECT long_key(roll(n, 'about', scaled(1100000)), 'ticket') AS ticket_id, (1 + loaded(n, 'spent', 90, 2))::INTEGER AS minutes,
  (0.5 + roll(n, 'rate', 300) / 100)::DECIMAL(16, 2) AS rate
FROM range(scaled(2400000)) r(n);

CREATE TABLE activity AS
SELECT text_key(loaded(n, 'actor', scaled(350000), 1.5), 'contact') AS contact_id, instant(n, 'seen', 600) AS seen_at,
  one_of(n, 'action', ['read', 'read', 'read', 'read', 'find', 'find', 'vote', 'ask']) AS action,
  '/' || one_of(n, 'locale', ['en', 'de', 'pt-BR']) || '/articles/' || loaded(n, 'article', scaled(300000), 2.5)
    || '?via=' || one_of(n, 'via', ['widget', 'search', 'link']) AS path,
  CASE WHEN roll(n, 'timed', 8) > 0 THEN 3000 * fraction(n, 'wait') ** 3 END AS wait_ms
FROM range(scaled(3000000)) r(n);
