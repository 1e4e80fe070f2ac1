SELECT upper(split_part(address, '@', 2)), count(*) FROM contact c
WHERE id > (SELECT min(id) FROM contact o WHERE lower(o.address) = lower(c.address))
GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 15;
