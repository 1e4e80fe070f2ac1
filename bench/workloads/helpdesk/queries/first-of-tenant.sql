SELECT count(*) FROM contact c
WHERE joined_at > (SELECT max(joined_at) FROM contact o WHERE o.tenant_id = c.tenant_id AND o.id <> c.id);
