SELECT count(DISTINCT device_id) FROM request;
