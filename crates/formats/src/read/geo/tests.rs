//! Places on the globe.

use serde_json::json;

use crate::read::testing::{names, read};

#[test]
fn geojson_gpx_and_kml_give_the_same_places() {
    let places = [("Mill", 50.5, 8.25), ("Quay", -33.5, 151.0)];
    let features = places.map(|(name, latitude, longitude)| {
        let geometry = json!({ "type": "Point", "coordinates": [longitude, latitude] });
        json!({ "type": "Feature", "properties": { "name": name }, "geometry": geometry })
    });
    let waypoints = places.map(|(name, latitude, longitude)| {
        format!("<wpt lat='{latitude}' lon='{longitude}'><name>{name}</name></wpt>")
    });
    let placemarks = places.map(|(name, latitude, longitude)| {
        let point = format!("<Point><coordinates>{longitude},{latitude}</coordinates></Point>");
        format!("<Placemark><name>{name}</name>{point}</Placemark>")
    });
    for text in [
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
        format!("<gpx>{}</gpx>", waypoints.concat()),
        format!("<kml><Document>{}</Document></kml>", placemarks.concat()),
    ] {
        let instance = read(&text).instance;
        assert_eq!(instance.points().unwrap().1, [[50.5, 8.25, 0.0], [-33.5, 151.0, 0.0]]);
        assert_eq!(names(&instance), "Mill|Quay");
    }
}
