SELECT address, (SELECT min(seen_at)::DATE FROM activity WHERE contact_id = c.id),
  (SELECT sum(minutes) FROM worklog JOIN ticket t ON t.id = ticket_id WHERE t.contact_id = c.id)
FROM contact c WHERE tenant_id IN (SELECT id FROM tenant WHERE slug = 'tenant-77');
