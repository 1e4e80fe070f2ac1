SELECT count(*) FROM activity f
WHERE action = 'find' AND EXISTS (SELECT 1 FROM ticket
  WHERE contact_id = f.contact_id AND opened_at BETWEEN f.seen_at AND f.seen_at + INTERVAL '3 days');
