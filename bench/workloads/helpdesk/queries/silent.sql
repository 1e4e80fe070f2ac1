SELECT tier, count(*) FROM tenant t JOIN contact c ON tenant_id = t.id
WHERE NOT EXISTS (SELECT 1 FROM ticket WHERE contact_id = c.id AND state = 'open')
  AND EXISTS (SELECT 1 FROM activity WHERE contact_id = c.id AND action = 'vote')
GROUP BY tier;
