SELECT id, contact_id, budget, (SELECT sum(minutes) FROM worklog WHERE ticket_id = t.id)
FROM ticket t WHERE opened_at < '2025-02-15';
