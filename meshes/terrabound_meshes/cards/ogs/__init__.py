"""OpenGeoSys projects."""
