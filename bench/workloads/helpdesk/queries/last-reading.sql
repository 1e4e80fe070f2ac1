-- The latest row for each key, up to a time.
SELECT a.action, count(*) FROM contact c,
  LATERAL (SELECT action FROM activity WHERE contact_id = c.id AND seen_at <= c.joined_at ORDER BY seen_at DESC LIMIT 1) a
GROUP BY 1;
