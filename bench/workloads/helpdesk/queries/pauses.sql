SELECT action, count(*) FILTER (WHERE pause < INTERVAL '2 days')
FROM (SELECT action, lead(seen_at) OVER (PARTITION BY contact_id ORDER BY seen_at) - seen_at AS pause FROM activity) a
GROUP BY action;
