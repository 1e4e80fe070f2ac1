SELECT state, count(*) FROM ticket t
WHERE budget > 1.5 * (SELECT avg(budget) FROM ticket WHERE contact_id = t.contact_id)
GROUP BY state;
