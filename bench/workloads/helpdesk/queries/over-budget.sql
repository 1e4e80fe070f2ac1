SELECT count(*), sum(budget) FROM ticket t
WHERE budget < (SELECT sum(minutes * rate) FROM worklog WHERE ticket_id = t.id);
