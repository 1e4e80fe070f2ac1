SELECT avg(device_id) FROM request;
